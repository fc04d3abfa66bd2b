// Functions, operators and problems. They are immutable, cheap to copy, and safe to share.
#ifndef DPG_PROBLEM_HPP
#define DPG_PROBLEM_HPP

#include "arrays.hpp"

#include <memory>

namespace dpg {
namespace detail {

// Shared ownership of a C handle.
template <class C, void (*release)(C *)> class Shared {
public:
    using Handle = C;
    // Takes over a handle from the C API.
    explicit Shared(C *handle) : handle_(handle, release) {}
    // The handle, for the C API. It is still owned here.
    const C *get() const noexcept { return handle_.get(); }

private:
    std::shared_ptr<C> handle_;
};

// The last argument of a C call, which is its output.
template <class T, class Call, class... Arguments> T output(Call call, Arguments... arguments) {
    T out{};
    check(call(arguments..., &out));
    return out;
}

template <class Owner, class Call, class... Arguments>
typename Owner::Handle *make(Call call, Arguments... arguments) {
    return output<typename Owner::Handle *>(call, arguments...);
}

// The n numbers that a C call writes.
template <class Call, class... Arguments>
std::vector<double> outputs(std::size_t n, Call call, Arguments... arguments) {
    std::vector<double> out(n);
    check(call(arguments..., out.data(), n));
    return out;
}

template <class Owner> auto pointers(const std::vector<Owner> &owners) {
    std::vector<const typename Owner::Handle *> handles;
    for (const Owner &owner : owners) handles.push_back(owner.get());
    return handles;
}

template <class Owner> auto pointer(const std::optional<Owner> &owner) {
    return owner ? owner->get() : nullptr;
}

template <class Matrix> constexpr dpg_order order_of() {
    return Matrix::IsRowMajor != 0 ? DPG_ROW_MAJOR : DPG_COLUMN_MAJOR;
}

template <class Matrix> dpg_operator *from_eigen_dense(const Matrix &A) {
    if constexpr (Matrix::InnerStrideAtCompileTime == 1 && Matrix::IsVectorAtCompileTime == 0 &&
                  std::is_same_v<typename Matrix::Scalar, double>) {
        // Only a map can have lines that overlap or run backwards.
        if (A.outerStride() >= A.innerSize())
            return output<dpg_operator *>(dpg_operator_dense, std::size_t(A.rows()),
                                          std::size_t(A.cols()), A.data(), order_of<Matrix>(),
                                          std::size_t(A.outerStride()));
    }
    const Values values(A);
    return output<dpg_operator *>(dpg_operator_dense, std::size_t(A.rows()), std::size_t(A.cols()),
                                  values.data(), DPG_ROW_MAJOR, std::size_t(A.cols()));
}

// Iterators serve every scalar and index type, and matrices that are not compressed.
template <class Matrix> dpg_operator *from_eigen_sparse(const Matrix &A) {
    if constexpr (!std::is_same_v<Matrix, std::decay_t<decltype(A.eval())>>) {
        return from_eigen_sparse(A.eval());
    } else {
        std::vector<std::int64_t> starts{0}, indices;
        std::vector<double> values;
        indices.reserve(std::size_t(A.nonZeros()));
        values.reserve(std::size_t(A.nonZeros()));
        for (std::ptrdiff_t line = 0; line < A.outerSize(); line++) {
            for (typename Matrix::InnerIterator entry(A, line); entry; ++entry) {
                indices.push_back(entry.index());
                values.push_back(double(entry.value()));
            }
            starts.push_back(std::int64_t(indices.size()));
        }
        return output<dpg_operator *>(dpg_operator_sparse_i64, std::size_t(A.rows()),
                                      std::size_t(A.cols()), starts.data(), starts.size(),
                                      indices.data(), indices.size(), values.data(), values.size(),
                                      order_of<Matrix>(), std::size_t(0));
    }
}

} // namespace detail

// A closed convex function, from dpg::functions or dpg::sets.
class Function : public detail::Shared<dpg_function, dpg_function_free> {
public:
    using Shared::Shared;

    std::size_t dimension() const {
        return detail::output<std::size_t>(dpg_function_dimension, get());
    }
    // f(x), which is infinite outside the domain.
    double value(const Values &x) const {
        return detail::output<double>(dpg_function_value, get(), x.data(), x.size());
    }
    // f*(z) = sup z'x - f(x).
    double conjugate_value(const Values &z) const {
        return detail::output<double>(dpg_function_conjugate_value, get(), z.data(), z.size());
    }
    // argmin f(y) + |y - v|^2 / (2 step).
    std::vector<double> prox(const Values &v, double step = 1) const {
        return detail::outputs(v.size(), dpg_function_prox, get(), v.data(), v.size(), step);
    }
    // argmin f(x) + c'x.
    std::vector<double> argmin(const Values &c) const {
        return detail::outputs(c.size(), dpg_function_argmin, get(), c.data(), c.size());
    }
    std::vector<double> gradient(const Values &x) const {
        return detail::outputs(x.size(), dpg_function_gradient, get(), x.data(), x.size());
    }
    // Tests the callbacks on random inputs, and throws an Error with the likely cause.
    void verify(std::uint64_t seed = 0) const { detail::check(dpg_function_verify(get(), seed)); }
};

// A linear map, from dpg::operators or a copy of any Eigen matrix or expression.
class Operator : public detail::Shared<dpg_operator, dpg_operator_free> {
public:
    using Shared::Shared;
    template <class Dense, std::enable_if_t<detail::has<detail::EigenDense, Dense>, int> = 0>
    Operator(const Dense &A) : Shared(detail::from_eigen_dense(A.derived())) {}
    template <class Sparse, std::enable_if_t<detail::has<detail::EigenSparse, Sparse>, long> = 0>
    Operator(const Sparse &A) : Shared(detail::from_eigen_sparse(A.derived())) {}

    std::size_t rows() const { return detail::output<std::size_t>(dpg_operator_rows, get()); }
    std::size_t cols() const { return detail::output<std::size_t>(dpg_operator_cols, get()); }
    // Ax.
    std::vector<double> apply(const Values &x) const {
        return detail::outputs(rows(), dpg_operator_apply, get(), x.data(), x.size());
    }
    // A'z.
    std::vector<double> apply_adjoint(const Values &z) const {
        return detail::outputs(cols(), dpg_operator_apply_adjoint, get(), z.data(), z.size());
    }
    // Tests the callbacks on random inputs, and throws an Error with the likely cause.
    void verify(std::uint64_t seed = 0) const { detail::check(dpg_operator_verify(get(), seed)); }
};

namespace operators {

// A copy of rows * cols values.
inline Operator dense(std::size_t rows, std::size_t cols, const Values &values,
                      Order order = Order::row_major) {
    if (cols == 0 ? values.size() != 0 : values.size() % cols != 0 || values.size() / cols != rows)
        throw Error(ErrorCode::size_mismatch,
                    "values has length " + std::to_string(values.size()) + "; expected " +
                        std::to_string(rows) + " x " + std::to_string(cols));
    return Operator(detail::make<Operator>(dpg_operator_dense, rows, cols, values.data(),
                                           dpg_order(order),
                                           order == Order::row_major ? cols : rows));
}

// A dense matrix that is not copied. values must outlive all that is built from it, unchanged.
inline Operator dense_borrowed(std::size_t rows, std::size_t cols, const double *values,
                               Order order, std::size_t leading_dimension) {
    return Operator(detail::make<Operator>(dpg_operator_dense_borrowed, rows, cols, values,
                                           dpg_order(order), leading_dimension));
}

} // namespace operators

// A_ij, the operator from the variables of f_j to the argument of g_i.
struct Block {
    std::size_t i, j;
    Operator A;
};

// The statement of a problem, from its parts or from dpg::models.
class Problem : public detail::Shared<dpg_problem, dpg_problem_free> {
public:
    using Shared::Shared;
    // minimize f(x) + g(Ax).
    Problem(const Function &f, const Function &g, const Operator &A)
        : Shared(detail::make<Problem>(dpg_problem_new, f.get(), g.get(), A.get())) {}

    // minimize sum_j f_j(x_j) + sum_i g_i(sum_j A_ij x_j). A block that is not given is zero.
    static Problem blocks(const std::vector<Function> &f, const std::vector<Function> &g,
                          const std::vector<Block> &A) {
        const std::unique_ptr<dpg_blocks, void (*)(dpg_blocks *)> all(
            detail::output<dpg_blocks *>(dpg_blocks_new), dpg_blocks_free);
        for (const Function &part : f) detail::check(dpg_blocks_add_f(all.get(), part.get()));
        for (const Function &part : g) detail::check(dpg_blocks_add_g(all.get(), part.get()));
        for (const Block &part : A)
            detail::check(dpg_blocks_add_operator(all.get(), part.i, part.j, part.A.get()));
        return Problem(detail::make<Problem>(dpg_problem_blocks, all.get()));
    }

    // This problem plus h(x), for an h that has a gradient.
    Problem with_smooth(const Function &h) const {
        return Problem(detail::make<Problem>(dpg_problem_with_smooth, get(), h.get()));
    }
    // The length of x.
    std::size_t primal_size() const {
        return detail::output<std::size_t>(dpg_problem_primal_size, get());
    }
    // The length of y and of z.
    std::size_t dual_size() const {
        return detail::output<std::size_t>(dpg_problem_dual_size, get());
    }
};

// The options of a model by name, as in Options().set("times", t).set("nan_is_missing", {1}).
class Options : public detail::Shared<dpg_options, dpg_options_free> {
public:
    Options() : Shared(detail::make<Options>(dpg_options_new)) {}
    // Copies of an Options share what is set.
    Options &set(const char *name, const Values &values) {
        auto *handle = const_cast<dpg_options *>(get());
        detail::check(dpg_options_set(handle, name, values.data(), values.size()));
        return *this;
    }
};

// The edges and weights for models::convex_clustering.
struct Graph {
    std::vector<std::size_t> edges;
    std::vector<double> weights;
};

// Joins each point to its nearest others. An edge of length d weighs exp(-decay d^2 / mean d^2).
inline Graph neighbor_graph(std::size_t dimension, const Values &points, std::size_t neighbors = 10,
                            double decay = 0.5) {
    const std::size_t n = dimension ? points.size() / dimension : 0;
    const std::size_t most = n * (neighbors < n ? neighbors : n);
    Graph graph{std::vector<std::size_t>(2 * most), std::vector<double>(most)};
    const auto count = detail::output<std::size_t>(
        dpg_neighbor_graph, dimension, points.data(), points.size(), neighbors, decay,
        graph.edges.data(), 2 * most, graph.weights.data(), most);
    graph.edges.resize(2 * count);
    graph.weights.resize(count);
    return graph;
}

// The cluster of each of `points` points, from 0, by the y of a solved models::convex_clustering.
inline std::vector<std::size_t> cluster_labels(const Values &y, const Indices &edges,
                                               std::size_t points) {
    std::vector<std::size_t> labels(points);
    detail::output<std::size_t>(dpg_cluster_labels, y.data(), y.size(), edges.data(), edges.size(),
                                labels.data(), points);
    return labels;
}

} // namespace dpg

#endif
