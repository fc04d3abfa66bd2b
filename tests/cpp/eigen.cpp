// Eigen's vectors and matrices go in directly, whichever header is included first.
#include "check.hpp"

#include <Eigen/Core>
#include <Eigen/SparseCore>

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Whether A has these entries, row after row.
static bool holds(const dpg::Operator &A, std::size_t rows, const dpg::Values &entries) {
    std::vector<double> found;
    for (std::size_t i = 0; i < A.rows(); i++) {
        std::vector<double> unit(A.rows());
        unit[i] = 1;
        for (double entry : A.apply_adjoint(unit)) found.push_back(entry);
    }
    return A.rows() == rows && near(found, entries);
}

static void dense_matrices(const MatrixXd &M) {
    const Eigen::Matrix<double, 2, 3, Eigen::RowMajor> by_rows = M;
    CHECK(holds(M, 2, {1, 0, 2, 3, 4, 0}));
    CHECK(holds(by_rows, 2, {1, 0, 2, 3, 4, 0}));
    CHECK(holds(M.transpose(), 3, {1, 3, 0, 4, 2, 0}));
    CHECK(holds(M.block(1, 0, 1, 2), 1, {3, 4}));
    CHECK(holds(by_rows.rightCols(2), 2, {0, 2, 4, 0}));
    CHECK(holds(M.row(1), 1, {3, 4, 0}));
    CHECK(holds((2 * M).transpose(), 3, {2, 6, 0, 8, 4, 0}));
    CHECK(holds(M.lazyProduct(M.transpose()), 2, {5, 3, 3, 25}));
    CHECK(holds(M.cast<float>(), 2, {1, 0, 2, 3, 4, 0}));
    CHECK(holds(Eigen::Ref<const MatrixXd>(M.topRows(1)), 1, {1, 0, 2}));
    using Overlapping = Eigen::Map<const MatrixXd, 0, Eigen::OuterStride<>>;
    CHECK(holds(Overlapping(M.data(), 2, 2, Eigen::OuterStride<>(1)), 2, {1, 3, 3, 0}));
    CHECK(dpg::Operator(MatrixXd(0, 3)).cols() == 3);
}

static void sparse_matrices() {
    Eigen::SparseMatrix<double> S(2, 3);
    S.insert(1, 1) = 4;
    S.insert(0, 2) = 2;
    S.insert(1, 0) = 3;
    CHECK(!S.isCompressed() && holds(S, 2, {0, 0, 2, 3, 4, 0}));
    S.makeCompressed();
    CHECK(holds(S, 2, {0, 0, 2, 3, 4, 0}));
    CHECK(holds(S.transpose(), 3, {0, 3, 0, 4, 2, 0}));
    CHECK(holds(2 * S.rightCols(2), 2, {0, 4, 8, 0}));
    Eigen::SparseMatrix<float, Eigen::RowMajor, long> by_rows(2, 2);
    by_rows.insert(0, 1) = 5;
    CHECK(holds(by_rows, 2, {0, 5, 0, 0}));
}

static void vectors(const MatrixXd &M) {
    const VectorXd v = M.row(0);
    CHECK(dpg::Values(v).data() == v.data());
    CHECK(dpg::Values(M.col(1)).data() == &M(0, 1));
    CHECK(near(M.row(1), {3, 4, 0}));
    CHECK(near(M.diagonal(), {1, 4}));
    CHECK(near(v.reverse(), {2, 0, 1}));
    CHECK(near(v.array() + 1, {2, 1, 3}));
    CHECK(near(M * v, {5, 3}));
    CHECK(near(M, {1, 0, 2, 3, 4, 0}));
    CHECK(near(dpg::operators::selection(3, Eigen::Vector2i(2, 0)).apply(v), {2, 1}));
    static_assert(!std::is_constructible_v<dpg::Output, MatrixXd::RowXpr>, "a row has gaps");

    dpg::Solver solver(dpg::models::qp(MatrixXd::Identity(3, 3), -v, M.topRows(1),
                                       VectorXd::Zero(1), VectorXd::Zero(1)));
    solver.solve();
    MatrixXd X = MatrixXd::Ones(3, 2);
    solver.primal(X.col(1));
    CHECK(near(X, {1, 0, 1, 0, 1, 0}));
}

int main() {
    MatrixXd M(2, 3);
    M << 1, 0, 2, 3, 4, 0;
    dense_matrices(M);
    sparse_matrices();
    vectors(M);
}
