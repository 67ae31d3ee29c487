// The two vector operations that Gram-Schmidt orthogonalisation needs.
#pragma once

#include <cstddef>
#include <vector>

namespace remezfir {

inline double dot(const std::vector<double>& a, const std::vector<double>& b)
{
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (std::size_t i = 0; i < a.size(); ++i)
        total += a[i] * b[i];
    return total;
}

inline void add_multiple(std::vector<double>& to, double factor, const std::vector<double>& step)
{
    for (std::size_t i = 0; i < to.size(); ++i)
        to[i] += factor * step[i];
}

} // namespace remezfir
