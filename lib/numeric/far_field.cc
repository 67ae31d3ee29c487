#include "numeric/far_field.h"

#include "numeric/parallel.h"
#include "numeric/size_cache.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace remezfir {
namespace {

constexpr std::size_t order = kernels::expansion_size;
constexpr std::size_t translation_cost = 2 * order * order;

/// Row k is what term k of one expansion adds to another.
struct alignas(64) Matrix : std::array<Expansion, order> {};

double node(std::size_t i) { return std::cos(pi * (double(i) + 0.5) / order); }

/// The Chebyshev series of function(k, t) in t, for every k.
template <class Function>
Matrix series_of(Function function)
{
    static const auto weights = [] {
        std::array<std::array<double, order>, order> table;
        for (std::size_t j = 0; j < order; ++j)
            for (std::size_t i = 0; i < order; ++i)
                table[j][i] = (j ? 2.0 : 1.0) / order *
                              std::cos(pi * double(j * (2 * i + 1) % (4 * order)) / (2 * order));
        return table;
    }();
    Matrix matrix;
    for (std::size_t k = 0; k < order; ++k) {
        std::fill_n(matrix[k].terms, order, 0.0);
        for (std::size_t i = 0; i < order; ++i) {
            const double value = function(k, i);
            for (std::size_t j = 0; j < order; ++j)
                matrix[k].terms[j] += weights[j][i] * value;
        }
    }
    return matrix;
}

Matrix transposed(const Matrix& matrix)
{
    Matrix result;
    for (std::size_t k = 0; k < order; ++k)
        for (std::size_t j = 0; j < order; ++j)
            result[j].terms[k] = matrix[k].terms[j];
    return result;
}

/// From a box's series to that of its lower or upper half. Its entries are short binary
/// fractions, and are made exact: the counts at the top of the tree are huge.
Matrix to_half(double side)
{
    Matrix matrix = series_of([&](std::size_t k, std::size_t i) {
        return std::cos(double(k) * std::acos((node(i) + side) / 2));
    });
    for (Expansion& row : matrix)
        for (double& term : row.terms)
            term = std::round(term * 0x1p20) / 0x1p20;
    return matrix;
}

double potential_at(Potential potential, double d, bool smooth_part)
{
    const double angle = pi / 2 * d;
    if (potential == Potential::logarithm)
        return std::log2(smooth_part ? (d == 0 ? pi : 2 * std::sin(angle) / d)
                                     : std::abs(2 * std::sin(angle)));
    if (!smooth_part)
        return pi / 2 / std::tan(angle);
    const double square = angle * angle; // the difference would cancel
    return std::abs(angle) < 0.05
               ? -pi / 2 * angle *
                     (1 / 3.0 + square * (1 / 45.0 + square * (2 / 945.0 + square / 4725)))
               : pi / 2 / std::tan(angle) - 1 / d;
}

/// From the moments of the box that is `offset` further on, to the series in this one.
Matrix interaction(Potential potential, std::size_t boxes, long offset)
{
    const Matrix by_source = transposed(series_of([&](std::size_t target, std::size_t source) {
        const double d = ((node(target) - node(source)) / 2 - double(offset)) / double(boxes);
        return potential_at(potential, d, std::abs(offset) < 2);
    }));
    return series_of([&](std::size_t k, std::size_t target) { return by_source[k].terms[target]; });
}

template <Potential potential>
struct Operators {
    struct Level {
        std::size_t boxes;
        long first_offset;
        std::vector<Matrix> interactions;
    };

    /// The top level has every offset around the circle; the leaves have their neighbours too.
    explicit Operators(std::size_t leaves)
    {
        for (std::size_t boxes = leaves;; boxes /= 2) {
            const bool top = boxes % 2 || boxes < 8;
            Level& level = levels.emplace_back(Level{boxes, top ? 1 - long(boxes) : -3, {}});
            for (long offset = level.first_offset; offset <= (top ? long(boxes) : 3); ++offset)
                level.interactions.push_back(interaction(potential, boxes, offset));
            if (top)
                break;
        }
    }

    std::vector<Level> levels; // from the leaves up
    Matrix down[2] = {to_half(-1), to_half(1)};
    Matrix up[2] = {transposed(down[0]), transposed(down[1])};
};

template <Potential potential>
class Tree {
public:
    Tree(const Leaves& leaves, const Poll& poll)
        : leaves_(leaves), poll_(poll),
          operators_(shared_for_size<Operators<potential>>(leaves.size()))
    {
    }

    Expansions run(const double* charges)
    {
        gather(charges);
        Expansions above;
        for (std::size_t depth = operators_->levels.size(); depth-- > 0;) {
            Expansions fields(moments_[depth].size());
            for_blocks(fields.size(), 6 * translation_cost, poll_,
                       [&](std::size_t begin, std::size_t end) {
                           for (std::size_t box = begin; box < end; ++box)
                               field_of(depth, box, above.empty() ? nullptr : &above[box / 2],
                                        fields[box]);
                       });
            above = std::move(fields);
        }
        return above;
    }

private:
    void gather(const double* charges)
    {
        for (const auto& level : operators_->levels) {
            const std::size_t depth = moments_.size();
            Expansions& made = moments_.emplace_back(level.boxes);
            for_blocks(level.boxes, (depth ? 2 : 4) * translation_cost, poll_,
                       [&](std::size_t begin, std::size_t end) {
                           for (std::size_t box = begin; box < end; ++box)
                               if (depth) {
                                   const Expansion* halves = &moments_[depth - 1][2 * box];
                                   const kernels::Translation parts[] = {
                                       {operators_->up[0][0].terms, halves[0].terms},
                                       {operators_->up[1][0].terms, halves[1].terms}};
                                   kernel_.translate(parts, 2, made[box].terms);
                               } else {
                                   const std::size_t first = leaves_.starts[box];
                                   kernel_.moments(leaves_.at + first,
                                                   charges ? charges + first : nullptr,
                                                   leaves_.starts[box + 1] - first,
                                                   leaves_.box(box), made[box].terms);
                               }
                       });
        }
    }

    void field_of(std::size_t depth, std::size_t box, const Expansion* parent,
                  Expansion& field) const
    {
        constexpr std::size_t most_parts = 64;
        const auto& level = operators_->levels[depth];
        const long boxes = long(level.boxes), side = long(box % 2);
        kernels::Translation parts[most_parts];
        Expansion images[most_parts];
        std::size_t count = 0;
        if (parent)
            parts[count++] = {operators_->down[side][0].terms, parent->terms};
        const long first = parent ? -2 - side : level.first_offset,
                   last = parent ? 3 - side : boxes;
        for (long offset = first; offset <= last; ++offset) {
            if (depth && std::abs(offset) < 2)
                continue;
            const long place = long(box) + offset;
            const long mirrored = place < 0       ? -1 - place
                                  : place < boxes ? place
                                                  : 2 * boxes - 1 - place;
            const double* from = moments_[depth][std::size_t(mirrored)].terms;
            if (mirrored != place) {
                for (std::size_t k = 0; k < order; ++k)
                    images[count].terms[k] = k % 2 ? -from[k] : from[k];
                from = images[count].terms;
            }
            parts[count++] = {level.interactions[std::size_t(offset - level.first_offset)][0].terms,
                              from};
        }
        kernel_.translate(parts, count, field.terms);
    }

    const Leaves& leaves_;
    const Poll& poll_;
    std::shared_ptr<const Operators<potential>> operators_;
    const kernels::Table& kernel_ = kernels::active();
    std::vector<Expansions> moments_;
};

} // namespace

Leaves::Leaves(const double* points, std::size_t point_count, std::size_t leaf_count)
    : at(points), starts(leaf_count + 1, point_count)
{
    for_blocks(leaf_count, 200, {}, [&](std::size_t begin, std::size_t end) {
        const auto edge = [&](std::size_t leaf) { return double(leaf) / double(leaf_count); };
        auto point = std::size_t(std::lower_bound(at, at + point_count, edge(begin)) - at);
        for (std::size_t leaf = begin; leaf < end; ++leaf) {
            for (const double least = edge(leaf); point < point_count && at[point] < least;)
                ++point;
            starts[leaf] = point;
        }
    });
}

Expansions far_field(Potential potential, const Leaves& leaves, const double* charges,
                     const Poll& poll)
{
    return potential == Potential::logarithm
               ? Tree<Potential::logarithm>(leaves, poll).run(charges)
               : Tree<Potential::cotangent>(leaves, poll).run(charges);
}

} // namespace remezfir
