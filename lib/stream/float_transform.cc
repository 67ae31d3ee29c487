#include "stream/float_transform.h"

#include "kernels/kernels.h"
#include "numeric/double_double.h"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace remezfir {

FloatTransform::FloatTransform(std::size_t size, bool real_samples)
    : kernels_(kernels::active().floats), size_(size)
{
    std::vector<double> angles{real_samples ? 0.25 : 0.0};
    add_passes(kernels_.width, 1, angles, first_passes_);
    add_passes(size / kernels_.width, kernels_.width, angles, later_passes_);
}

/// Adds the passes that split each block into `factor` blocks, and updates `angles`.
///
/// `angles` holds the angle of each block's c, in cycles. If `lanes` is more than 1, each lane of a
/// block is a polynomial of its own, and has its own angle.
void FloatTransform::add_passes(std::size_t factor, std::size_t lanes, std::vector<double>& angles,
                                std::vector<kernels::TransformPass>& passes)
{
    const std::size_t width = kernels_.width;
    while (factor > 1) {
        const std::size_t radix = trailing_zeros(std::uint64_t{factor}) % 2 ? 2 : 4;
        const std::size_t blocks = angles.size() / lanes;
        float* twiddle = twiddles_.emplace_back(blocks * (radix - 1) * 2 * width).data();
        passes.push_back({radix, blocks, twiddle});
        std::vector<double> next;
        for (std::size_t block = 0; block < blocks; ++block) {
            const double* const own = angles.data() + block * lanes;
            for (std::size_t power = 1; power < radix; ++power, twiddle += 2 * width)
                for (std::size_t lane = 0; lane < width; ++lane) {
                    const double radians =
                        2 * pi * own[lane % lanes] * double(power) / double(radix);
                    twiddle[lane] = float(std::cos(radians));
                    twiddle[width + lane] = float(std::sin(radians));
                }
            for (std::size_t child = 0; child < radix; ++child)
                for (std::size_t lane = 0; lane < lanes; ++lane)
                    next.push_back((own[lane] + double(child)) / double(radix));
        }
        angles = std::move(next);
        factor /= radix;
    }
}

void FloatTransform::forward(float* samples, float* spectrum) const
{
    for (const auto& pass : first_passes_)
        kernels_.transform_pass(samples, size_, pass, false);
    for (const std::size_t part : {std::size_t{0}, size_})
        kernels_.blocks_to_lanes(samples + part, size_ / kernels_.width, spectrum + part);
    for (const auto& pass : later_passes_)
        kernels_.transform_pass(spectrum, size_, pass, false);
}

void FloatTransform::inverse(float* spectrum, float* samples) const
{
    for (auto pass = later_passes_.rbegin(); pass != later_passes_.rend(); ++pass)
        kernels_.transform_pass(spectrum, size_, *pass, true);
    for (const std::size_t part : {std::size_t{0}, size_})
        kernels_.lanes_to_blocks(spectrum + part, size_ / kernels_.width, samples + part);
    for (auto pass = first_passes_.rbegin(); pass != first_passes_.rend(); ++pass)
        kernels_.transform_pass(samples, size_, *pass, true);
}

} // namespace remezfir
