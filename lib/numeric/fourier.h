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

/// The smallest even size of at least `least` that RealTransform<Real> is quick at.
template <class Real>
std::size_t transform_size(std::size_t least);

/// Sums data[k] exp(-i pi j k / cells) over k, for j = 0..cells.
template <class Real>
class RealTransform {
public:
    explicit RealTransform(std::size_t cells);
    ~RealTransform();

    /// Room for 2 * cells values. They start as zeros, and `run` leaves them as they are.
    Real* data();
    /// Valid until the next run.
    const Complex<Real>* run();

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Sums input[k] exp(-2 pi i j k / size) over k, in place.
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
    Array<double> room_;
    Complex<double>* data_; // aligned, within that
};

} // namespace remezfir
