// The discrete Fourier transform of real data, in either precision.
#pragma once

#include "numeric/array.h"
#include "numeric/double_double.h"

#include <cstddef>
#include <memory>
#include <vector>

namespace remezfir {

template <class Real>
struct Complex {
    Real re;
    Real im;
};

/// Returns the smallest even size of at least `least` for which RealTransform<Real> is fast.
template <class Real>
std::size_t transform_size(std::size_t least);

/// Computes X[j] = sum over k of data[k] * exp(-i pi j k / cells), for j = 0..cells.
template <class Real>
class RealTransform {
public:
    explicit RealTransform(std::size_t cells);
    ~RealTransform();

    /// The input buffer of 2 * cells values. It starts as zeros, and `run` does not change it.
    Real* data();
    /// Returns X, which stays valid until the next call.
    const Complex<Real>* run();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Computes X[j] = sum over k of data[k] * exp(-2 pi i j k / size), in place.
class ComplexTransform {
public:
    explicit ComplexTransform(std::size_t size);
    ComplexTransform(ComplexTransform&&) = default;

    Complex<double>* data() { return data_; }
    const Complex<double>* data() const { return data_; }
    void run();

private:
    struct Plan;
    std::shared_ptr<const Plan> plan_;
    Array<double> storage_;
    Complex<double>* data_; ///< Points into the storage, at a cache line.
};

} // namespace remezfir
