// Converts the settings of bit-true filters and chains, for both extensions.
#pragma once

#include "conversions.h"

#include <remezfir/fixed_chain.h>

#include <cstddef>
#include <cstdint>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

namespace remezfir {

/// The members of each struct, in order. Their counts differ, which tells them apart.
using Integers = std::vector<std::int64_t>;
using FirFields = std::tuple<Integers, int, int, int, int, std::size_t, std::size_t, Integers, int>;
using CicFields =
    std::tuple<std::size_t, bool, std::size_t, std::vector<std::pair<int, std::int64_t>>, int,
               std::vector<int>, int, int>;
using MixerFields = std::tuple<bool, int, int, Integers, int, int>;
using TermFields = std::tuple<std::size_t, std::size_t, std::int64_t, int>;
using NodeFields = std::tuple<int, std::vector<TermFields>, std::int64_t>;
using QuantiserFields = std::tuple<std::int64_t, std::size_t, std::int64_t, bool>;
using RecursionFields = std::tuple<std::vector<NodeFields>, int, int, int, QuantiserFields>;
using AnyStageFields = std::variant<FirFields, CicFields, MixerFields, RecursionFields>;
using ChainFields = std::tuple<std::vector<AnyStageFields>, int, bool>;

inline FixedFirSettings settings_of(const FirFields& fields)
{
    const auto& [taps, input_bits, output_bits, shift, rounding, up, down, imaginary, cut] = fields;
    return {taps, input_bits, output_bits, shift, Rounding(rounding), up, down, imaginary, cut};
}

inline CicSettings settings_of(const CicFields& fields)
{
    const auto& [order, interpolating, rate, scales, bits, pruning, shift, output_bits] = fields;
    CicSettings cic{order, interpolating, rate, {}, bits, pruning, shift, output_bits};
    for (const auto& [input_shift, gain] : scales)
        cic.scales.push_back({input_shift, gain});
    return cic;
}

inline MixerSettings settings_of(const MixerFields& fields)
{
    const auto& [shifts_down, guard_bits, angle_bits, angles, shift, output_bits] = fields;
    return {shifts_down, guard_bits, angle_bits, angles, shift, output_bits};
}

inline RecursionSettings settings_of(const RecursionFields& fields)
{
    const auto& [nodes, fraction_bits, shift, output_bits, quantiser] = fields;
    const auto& [levels, level_node, limit, restarts] = quantiser;
    RecursionSettings loop{{},     fraction_bits, shift, output_bits,
                           levels, level_node,    limit, restarts};
    for (const auto& [bits, terms, offset] : nodes) {
        loop.nodes.push_back({bits, {}, offset});
        for (const auto& [source, delay, coefficient, term_shift] : terms)
            loop.nodes.back().terms.push_back({source, delay, coefficient, term_shift});
    }
    return loop;
}

inline FixedChainSettings settings_of(const ChainFields& fields)
{
    FixedChainSettings chain{{}, std::get<1>(fields), std::get<2>(fields)};
    for (const auto& stage : std::get<0>(fields))
        std::visit([&](const auto& one) { chain.stages.emplace_back(settings_of(one)); }, stage);
    return chain;
}

} // namespace remezfir
