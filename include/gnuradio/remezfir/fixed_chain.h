// A bit-true down- or up-converter block.
#pragma once

#include <gnuradio/remezfir/stream_block.h>
#include <remezfir/fixed_chain.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::remezfir {

/// Each stream tag moves to the first output that its input affects. The `command` port needs
/// Python.
class REMEZFIR_API fixed_chain : public stream_block {
public:
    using sptr = std::shared_ptr<fixed_chain>;

    /// The chain's largest ratio of outputs to inputs is interpolation / decimation. It throws
    /// std::invalid_argument for a bad value.
    static sptr make(const core::FixedChainSettings& chain, const core::FixedPorts& ports,
                     std::size_t interpolation, std::size_t decimation);
    fixed_chain(std::unique_ptr<core::FixedChainStream> stream, std::size_t interpolation,
                std::size_t decimation);
    ~fixed_chain() override;

    /// Sets the mixer's frequency word and the CIC filter's rate, from any thread, at a `retuned`
    /// tag whose value is `tag_value`.
    void tune(std::uint32_t frequency, std::size_t rate, const pmt::pmt_t& tag_value = {});

    /// The outputs that have saturated in this run.
    std::uint64_t saturations() const { return saturations_; }

private:
    counts process(const void* input, std::size_t available, void* output,
                   std::size_t space) override;
    void reset() override;

    const std::unique_ptr<core::FixedChainStream> stream_;
    std::atomic<std::uint64_t> saturations_ = 0;
};

} // namespace gr::remezfir
