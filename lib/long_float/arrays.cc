#include "exchange/validation.h"
#include "long_float/number.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <numeric>
#include <string>
#include <vector>

namespace remezfir {
namespace {

template <class Out, class Item>
void fill(const LongMatrix& shape, Out* out, Item item)
{
    for (std::size_t row = 0; row < shape.rows; ++row)
        for (std::size_t column = 0; column < shape.columns; ++column)
            *out++ = item(row, column);
}

template <class Out, class Operation>
void combine(const LongMatrix& a, const LongMatrix& b, Out* out, Operation operation)
{
    require(a.rows == b.rows && a.columns == b.columns, "the matrices must have one shape");
    fill(a, out, [&](std::size_t i, std::size_t j) { return operation(a(i, j), b(i, j)); });
}

} // namespace

void from_doubles(const double* values, std::size_t count, LongFloat* out)
{
    std::transform(values, values + count, out, long_float);
}

void to_doubles(const LongMatrix& values, double* out)
{
    fill(values, out, [&](std::size_t i, std::size_t j) { return to_double(values(i, j)); });
}

void apply(const std::string& function, const LongMatrix& values, LongFloat* out)
{
    static const std::map<std::string, LongFloat (*)(const LongFloat&)> functions = {
        {"normalise", [](const LongFloat& x) { return normalised(mantissa_of(x), x.exponent); }},
        {"negative", [](const LongFloat& x) { return -x; }},
        {"absolute", abs},
        {"sqrt", sqrt},
        {"exp", exp},
        {"expm1", expm1},
        {"log", log},
        {"log1p", log1p},
        {"sin", sin},
        {"cos", cos},
        {"arctan", atan},
    };
    const auto chosen = functions.at(function);
    fill(values, out, [&](std::size_t i, std::size_t j) { return chosen(values(i, j)); });
}

void apply(const std::string& function, const LongMatrix& a, const LongMatrix& b, LongFloat* out)
{
    using Number = const LongFloat&;
    if (function == "add")
        return combine(a, b, out, [](Number x, Number y) { return x + y; });
    if (function == "subtract")
        return combine(a, b, out, [](Number x, Number y) { return x - y; });
    if (function == "multiply")
        return combine(a, b, out, [](Number x, Number y) { return x * y; });
    if (function == "divide")
        return combine(a, b, out, [](Number x, Number y) { return x / y; });
    require(function == "power", "there is no such function");
    combine(a, b, out, [](Number x, Number y) { return pow(x, y); });
}

void compare(const LongMatrix& a, const LongMatrix& b, double* out)
{
    combine(a, b, out, [](const LongFloat& x, const LongFloat& y) { return compare(x, y); });
}

std::size_t index_of_largest(const LongMatrix& values)
{
    require(values.rows > 0 && values.columns > 0, "an empty array has no largest item");
    std::size_t index = 0;
    LongFloat largest = values(0, 0);
    for (std::size_t i = 0; i < values.rows; ++i)
        for (std::size_t j = 0; j < values.columns && !std::isnan(largest.hi); ++j)
            if (!(compare(values(i, j), largest) <= 0)) {
                largest = values(i, j);
                index = i * values.columns + j;
            }
    return index;
}

void multiply_matrices(const LongMatrix& a, const LongMatrix& b, LongFloat* out)
{
    require(a.columns == b.rows, "the matrices do not fit together");
    // The innermost loop updates independent sums, so no addition waits for the previous one.
    std::fill_n(out, a.rows * b.columns, zero);
    for (std::size_t k = 0; k < a.columns; ++k)
        for (std::size_t i = 0; i < a.rows; ++i)
            for (std::size_t j = 0; j < b.columns; ++j)
                out[i * b.columns + j] = out[i * b.columns + j] + a(i, k) * b(k, j);
}

void row_products(const LongMatrix& values, LongFloat* out)
{
    std::fill_n(out, values.rows, one);
    for (std::size_t j = 0; j < values.columns; ++j)
        for (std::size_t i = 0; i < values.rows; ++i)
            out[i] = out[i] * values(i, j);
}

std::vector<std::size_t> lu_factor(LongFloat* matrix, std::size_t size, LongFloat least_pivot)
{
    std::vector<std::size_t> order(size);
    std::iota(order.begin(), order.end(), 0);
    const auto row = [&](std::size_t i) { return matrix + i * size; };
    for (std::size_t k = 0; k < size; ++k) {
        std::size_t pivot = k;
        for (std::size_t i = k + 1; i < size; ++i)
            if (compare(abs(row(i)[k]), abs(row(pivot)[k])) > 0)
                pivot = i;
        if (pivot != k)
            std::swap_ranges(row(k), row(k + 1), row(pivot));
        std::swap(order[k], order[pivot]);
        if (row(k)[k].hi == 0)
            row(k)[k] = least_pivot;
        for (std::size_t i = k + 1; i < size; ++i) {
            const LongFloat factor = row(i)[k] = row(i)[k] / row(k)[k];
            for (std::size_t j = k + 1; j < size; ++j)
                row(i)[j] = row(i)[j] - factor * row(k)[j];
        }
    }
    return order;
}

void lu_solve(const LongMatrix& lu, LongFloat* right, std::size_t columns)
{
    for (std::size_t column = 0; column < columns; ++column) {
        const auto x = [&](std::size_t i) -> LongFloat& { return right[i * columns + column]; };
        for (std::size_t k = 0; k < lu.rows; ++k)
            for (std::size_t i = k + 1; i < lu.rows; ++i)
                x(i) = x(i) - lu(i, k) * x(k);
        for (std::size_t k = lu.rows; k-- > 0;) {
            x(k) = x(k) / lu(k, k);
            for (std::size_t i = 0; i < k; ++i)
                x(i) = x(i) - lu(i, k) * x(k);
        }
    }
}

} // namespace remezfir
