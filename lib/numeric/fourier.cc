#include "numeric/fourier.h"

#include "numeric/sine_table.h"
#include "numeric/size_cache.h"

#include <fftw3.h>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

namespace remezfir {
namespace {

using Buffer = std::unique_ptr<double[], decltype(&fftw_free)>;

Buffer aligned_doubles(std::size_t count)
{
    Buffer buffer(fftw_alloc_real(count), fftw_free);
    if (!buffer)
        throw std::bad_alloc();
    return buffer;
}

fftw_complex* as_complex(const Buffer& buffer)
{
    return reinterpret_cast<fftw_complex*>(buffer.get());
}

struct Plan {
    fftw_plan plan;

    explicit Plan(std::size_t cells)
    {
        const Buffer in = aligned_doubles(2 * cells), out = aligned_doubles(2 * cells + 2);
        const std::lock_guard lock(setup_mutex());
        // A measured plan would make the last bits of the taps differ from run to run.
        plan = fftw_plan_dft_r2c_1d(int(2 * cells), in.get(), as_complex(out), FFTW_ESTIMATE);
    }
    Plan(const Plan&) = delete;
    ~Plan()
    {
        const std::lock_guard lock(setup_mutex());
        fftw_destroy_plan(plan);
    }
};

using Number = Complex<Extended>;

/// Returns z * exp(-i angle), given the cosine and the sine of the angle.
Number twiddled(const Number& z, const Extended& cos, const Extended& sin)
{
    return {z.re * cos + z.im * sin, z.im * cos - z.re * sin};
}

/// A radix-2 FFT by decimation in time. `data` holds interleaved real and imaginary parts. The
/// output z[0..size) is the transform of the complex elements first, first + stride, and so on.
/// Elements from index `used` on are zero, which lets the recursion stop early.
void transform(const Extended* data, std::size_t first, std::size_t stride, std::size_t used,
               const SineTable& angles, std::size_t size, Number* z)
{
    if (size == 1 || first + stride >= used) {
        std::fill_n(z, size, Number{data[2 * first], data[2 * first + 1]});
        return;
    }
    const std::size_t half = size / 2;
    transform(data, first, 2 * stride, used, angles, half, z);
    transform(data, first + stride, 2 * stride, used, angles, half, z + half);
    for (std::size_t k = 0; k < half; ++k) {
        const std::size_t angle = 2 * k * stride;
        const Number even = z[k], odd = twiddled(z[half + k], angles.cos(angle), angles.sin(angle));
        z[k] = {even.re + odd.re, even.im + odd.im};
        z[half + k] = {even.re - odd.re, even.im - odd.im};
    }
}

} // namespace

template <>
std::size_t transform_size<Extended>(std::size_t least)
{
    std::size_t size = 8;
    while (size < least)
        size *= 2;
    return size;
}

template <>
std::size_t transform_size<double>(std::size_t least)
{
    const std::size_t power = transform_size<Extended>(least);
    // FFTW is also fast for a power of two times 3, 5, 7 or 9.
    for (const std::size_t sixteenths : {9u, 10u, 12u, 14u})
        if (power >= 32 && power / 16 * sixteenths >= least)
            return power / 16 * sixteenths;
    return power;
}

template <>
struct RealTransform<double>::State {
    std::shared_ptr<const Plan> plan;
    Buffer in;
    Buffer out;

    explicit State(std::size_t cells)
        : plan(shared_for_size<Plan>(cells)), in(aligned_doubles(2 * cells)),
          out(aligned_doubles(2 * cells + 2))
    {
        std::fill_n(in.get(), 2 * cells, 0.0);
    }

    const Complex<double>* run()
    {
        fftw_execute_dft_r2c(plan->plan, in.get(), as_complex(out));
        return reinterpret_cast<const Complex<double>*>(out.get());
    }
};

template <>
struct RealTransform<Extended>::State {
    std::size_t cells;
    std::shared_ptr<const SineTable> angles;
    std::vector<Extended> in;
    std::vector<Number> out;

    explicit State(std::size_t size)
        : cells(size), angles(shared_for_size<SineTable>(size / 2)), in(2 * size, 0.0),
          out(size + 1)
    {
    }

    /// Packs the even and odd samples into one complex FFT of half the length, then separates them.
    const Number* run()
    {
        std::size_t used = cells;
        while (used > 1 && in[2 * used - 1].hi == 0 && in[2 * used - 2].hi == 0)
            --used;
        transform(in.data(), 0, 1, used, *angles, cells, out.data());
        out[cells] = out[0];
        const auto half = [](const Extended& x) { return Precision<Extended>::scaled(x, 0.5); };
        for (std::size_t j = 0; j <= cells / 2; ++j) {
            const Number a = out[j], b = out[cells - j];
            const Number even{half(a.re + b.re), half(a.im - b.im)};
            const Number odd =
                twiddled({half(a.im + b.im), half(b.re - a.re)}, angles->cos(j), angles->sin(j));
            out[j] = {even.re + odd.re, even.im + odd.im};
            out[cells - j] = {even.re - odd.re, odd.im - even.im};
        }
        return out.data();
    }
};

template <class Real>
RealTransform<Real>::RealTransform(std::size_t cells) : state_(std::make_unique<State>(cells))
{
}

template <class Real>
RealTransform<Real>::~RealTransform() = default;

template <class Real>
Real* RealTransform<Real>::data()
{
    return &state_->in[0];
}

template <class Real>
const Complex<Real>* RealTransform<Real>::run()
{
    return state_->run();
}

struct ComplexTransform::Plan {
    fftw_plan plan;

    explicit Plan(std::size_t size)
    {
        const Buffer data = aligned_doubles(2 * size);
        const std::lock_guard lock(setup_mutex());
        plan = fftw_plan_dft_1d(int(size), as_complex(data), as_complex(data), FFTW_FORWARD,
                                FFTW_ESTIMATE);
    }
    Plan(const Plan&) = delete;
    ~Plan()
    {
        const std::lock_guard lock(setup_mutex());
        fftw_destroy_plan(plan);
    }
};

ComplexTransform::ComplexTransform(std::size_t size)
    : plan_(shared_for_size<Plan>(size)), storage_(2 * size + 8)
{
    void* place = storage_.data();
    std::size_t bytes = storage_.size() * sizeof(double);
    data_ = static_cast<Complex<double>*>(std::align(64, size * sizeof *data_, place, bytes));
}

void ComplexTransform::run()
{
    auto* const data = reinterpret_cast<fftw_complex*>(data_);
    fftw_execute_dft(plan_->plan, data, data);
}

template class RealTransform<double>;
template class RealTransform<Extended>;

} // namespace remezfir
