// An array of floats that begins at a cache line, so that no aligned vector straddles two.
#pragma once

#include "portability.h"

#include <algorithm>
#include <cstddef>
#include <memory>

namespace remezfir {

class AlignedFloats {
public:
    /// It starts as zeros.
    explicit AlignedFloats(std::size_t count = 0)
        : data_(static_cast<float*>(allocate_aligned((count + 1) * sizeof(float))), free_aligned)
    {
        std::fill_n(data_.get(), count, 0.0f);
    }

    float* data() { return data_.get(); }
    const float* data() const { return data_.get(); }

private:
    std::unique_ptr<float, void (*)(void*)> data_;
};

} // namespace remezfir
