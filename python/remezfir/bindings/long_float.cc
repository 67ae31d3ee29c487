// Arrays of LongFloat are passed as buffers with 24-byte items. Python allocates every output.
#include "conversions.h"

#include <remezfir/long_float.h>

#include <complex>
#include <cstddef>
#include <string>

namespace remezfir {
namespace {

void check(bool holds)
{
    if (!holds)
        throw py::type_error("expected an array of long floats that fits, with up to two axes");
}

/// Views a buffer as a matrix, with a vector as one row. The caller's argument keeps it alive.
LongMatrix matrix_of(const py::buffer& buffer)
{
    const py::buffer_info info = buffer.request();
    check(info.itemsize == sizeof(LongFloat) && info.ndim <= 2);
    LongMatrix matrix{static_cast<const LongFloat*>(info.ptr), 1, 1, 0, 0};
    if (info.ndim > 0) {
        matrix.columns = std::size_t(info.shape.back());
        matrix.column_stride = info.strides.back() / info.itemsize;
    }
    if (info.ndim > 1) {
        matrix.rows = std::size_t(info.shape[0]);
        matrix.row_stride = info.strides[0] / info.itemsize;
    }
    return matrix;
}

/// Repeats a single row or column to match the other matrix, as numpy does.
LongMatrix broadcast(LongMatrix matrix, const LongMatrix& other)
{
    if (matrix.rows == 1) {
        matrix.rows = other.rows;
        matrix.row_stride = 0;
    }
    if (matrix.columns == 1) {
        matrix.columns = other.columns;
        matrix.column_stride = 0;
    }
    return matrix;
}

std::size_t size_of(const LongMatrix& matrix) { return matrix.rows * matrix.columns; }

/// Returns the data of a contiguous array, after checking that it has `count` items.
template <class Item>
Item* items_of(const py::buffer& buffer, std::size_t count)
{
    const py::buffer_info info = buffer.request(!std::is_const_v<Item>);
    check(info.itemsize == sizeof(Item) && std::size_t(info.size) == count &&
          PyBuffer_IsContiguous(info.view(), 'C'));
    return static_cast<Item*>(info.ptr);
}

LagrangeForm form_of(const py::buffer& nodes, const py::buffer& weights)
{
    const LagrangeForm form{matrix_of(nodes), matrix_of(weights)};
    check(form.nodes.rows == 1 && form.weights.rows == 1 &&
          form.nodes.columns == form.weights.columns);
    return form;
}

} // namespace

void bind_long_float(py::module_& module)
{
    using Buffer = const py::buffer&;
    module.def("long_from_doubles", [](Buffer values, Buffer out) {
        const auto count = std::size_t(values.request().size);
        from_doubles(items_of<const double>(values, count), count, items_of<LongFloat>(out, count));
    });
    module.def("long_to_doubles", [](Buffer values, Buffer out) {
        const LongMatrix x = matrix_of(values);
        to_doubles(x, items_of<double>(out, size_of(x)));
    });
    module.def("long_apply", [](const std::string& function, Buffer values, Buffer out) {
        const LongMatrix x = matrix_of(values);
        apply(function, x, items_of<LongFloat>(out, size_of(x)));
    });
    module.def("long_combine", [](const std::string& function, Buffer a, Buffer b, Buffer out) {
        const LongMatrix given = matrix_of(b), x = broadcast(matrix_of(a), given);
        apply(function, x, broadcast(given, x), items_of<LongFloat>(out, size_of(x)));
    });
    module.def("long_compare", [](Buffer a, Buffer b, Buffer out) {
        const LongMatrix given = matrix_of(b), x = broadcast(matrix_of(a), given);
        compare(x, broadcast(given, x), items_of<double>(out, size_of(x)));
    });
    module.def("long_argmax", [](Buffer values) { return index_of_largest(matrix_of(values)); });
    module.def("long_matmul", [](Buffer a, Buffer b, Buffer out) {
        const LongMatrix x = matrix_of(a), y = matrix_of(b);
        multiply_matrices(x, y, items_of<LongFloat>(out, x.rows * y.columns));
    });
    module.def("long_row_products", [](Buffer values, Buffer out) {
        const LongMatrix x = matrix_of(values);
        row_products(x, items_of<LongFloat>(out, x.rows));
    });
    module.def("long_lu_factor", [](Buffer matrix, Buffer least_pivot) {
        const std::size_t size = matrix_of(matrix).rows;
        return lu_factor(items_of<LongFloat>(matrix, size * size), size,
                         *items_of<const LongFloat>(least_pivot, 1));
    });
    module.def("long_lu_solve", [](Buffer factors, Buffer right) {
        const LongMatrix lu = matrix_of(factors);
        check(lu.rows == lu.columns && lu.rows > 0);
        const std::size_t columns = size_of(matrix_of(right)) / lu.rows;
        lu_solve(lu, items_of<LongFloat>(right, lu.rows * columns), columns);
    });
    module.def("long_lagrange", [](Buffer nodes, Buffer weights, Buffer points, Buffer out) {
        const LongMatrix x = matrix_of(points);
        check(x.rows == 1);
        form_of(nodes, weights).evaluate(x, items_of<LongFloat>(out, x.columns));
    });
    module.def("long_newton_steps", [](Buffer nodes, Buffer weights, Buffer points, double noise) {
        const LagrangeForm form = form_of(nodes, weights);
        const auto count = std::size_t(points.request().size);
        auto* const z = items_of<std::complex<double>>(points, count);
        for (std::size_t i = 0; i < count; ++i)
            z[i] = form.newton_step(z[i], noise);
    });
}

} // namespace remezfir
