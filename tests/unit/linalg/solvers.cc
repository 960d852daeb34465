#include <cutwind/base/collective.h>
#include <cutwind/linalg/krylov.h>

#include "../support.h"

namespace cutwind::testing
{
  namespace
  {
    /// A chain of @p n nodes, which the ranks take in turn.
    Nodes
    chain(const unsigned int n, MPI_Comm communicator)
    {
      namespace MPI = dealii::Utilities::MPI;
      std::vector<ElementId> owned;
      for (ElementId key = MPI::this_mpi_process(communicator); key < n;
           key += MPI::n_mpi_processes(communicator))
        owned.push_back(key);
      return {communicator, owned, [](const ElementId key) {
                return std::vector<ElementId>{key - 1, key + 1};
              }};
    }

    /// The second difference with fixed ends, times @p block.
    BlockMatrix
    second_difference(const Nodes       &nodes,
                      const Matrix      &block,
                      const unsigned int n_components = 1)
    {
      BlockMatrix matrix(nodes, block.m(), block.n(), n_components);
      for (unsigned int row = 0; row < nodes.n_owned(); ++row)
        for (std::size_t e = nodes.row_starts[row];
             e < nodes.row_starts[row + 1];
             ++e)
          {
            Matrix entry = block;
            entry *= nodes.columns[e] == row ? 2. : -1.;
            matrix.add(row, nodes.columns[e], entry);
          }
      return matrix;
    }

    NodeVector
    random_vector(const Nodes &nodes, const unsigned int size, Random &random)
    {
      NodeVector vector = nodes.make_vector(size);
      for (double &entry : vector)
        entry = random(-1., 1.);
      return vector;
    }

    const Matrix
      definite(3, 3, std::array{4., 1., 0., 1., 3., 1., 0., 1., 2.}.data());

    TEST(DenseMatrices, FindTheLargestRatioOfTwoForms)
    {
      // The eigenvalues of `definite` are 3 and 3 +- sqrt(3).
      EXPECT_NEAR(largest_eigenvalue(definite), 3. + std::sqrt(3.), 1e-14);
      EXPECT_NEAR(largest_eigenvalue(Matrix::identity(3), definite),
                  1. / (3. - std::sqrt(3.)),
                  1e-14);
    }

    TEST(BlockMatrices, MultiplyAsTheirEntriesSay)
    {
      Random      random(1);
      const Nodes nodes = chain(3, MPI_COMM_SELF);
      for (const auto &[m, n, n_components] :
           {std::array{1U, 1U, 1U}, {3U, 7U, 2U}, {20U, 4U, 3U}})
        {
          Matrix block(m, n);
          for (double &entry : block)
            entry = random(-1., 1.);
          const NodeVector input =
            random_vector(nodes, n * n_components, random);
          NodeVector result = nodes.make_vector(m * n_components);
          second_difference(nodes, block, n_components).vmult(result, input);

          const auto at = [&, size = n * n_components](const unsigned int node,
                                                       const unsigned int j) {
            return input[node * size + j];
          };
          for (unsigned int i = 0; i < m * n_components; ++i)
            {
              double expected = 0.;
              for (unsigned int j = 0; j < n; ++j)
                expected += block(i % m, j) *
                            (2. * at(1, i / m * n + j) - at(0, i / m * n + j) -
                             at(2, i / m * n + j));
              EXPECT_NEAR(result[m * n_components + i], expected, 1e-13);
            }
        }
    }

    TEST(ParallelSolvers, ConjugateGradientsFindTheParabola)
    {
      constexpr unsigned int n     = 2000;
      const Nodes            nodes = chain(n, MPI_COMM_WORLD);
      const BlockMatrix matrix = second_difference(nodes, Matrix::identity(1));
      NodeVector        ones   = nodes.make_vector(1);
      NodeVector        solution = ones;
      ones                       = 1.;
      solve_by_cg(
        matrix, Multigrid(matrix, 1), ones, {"Test", 1e-12}, solution);
      for (unsigned int node = 0; node < nodes.n_owned(); ++node)
        {
          const double x = static_cast<double>(nodes.keys[node]) + 1.;
          EXPECT_NEAR(solution.local_element(node),
                      x * (n + 1. - x) / 2.,
                      1e-3);
        }
    }

    TEST(Multigrid, IsSymmetricAndPositive)
    {
      Random            random(2);
      const Nodes       nodes  = chain(500, MPI_COMM_SELF);
      const BlockMatrix matrix = second_difference(nodes, definite, 2);
      const Multigrid   cycle(matrix, 2);
      const NodeVector  u    = random_vector(nodes, 6, random);
      const NodeVector  v    = random_vector(nodes, 6, random);
      NodeVector        of_u = u;
      NodeVector        of_v = v;
      cycle.vmult(of_u, u);
      cycle.vmult(of_v, v);
      EXPECT_GT(u * of_u, 0.);
      EXPECT_NEAR(v * of_u, u * of_v, 1e-9 * (u * of_u));
    }

    TEST(Multigrid, NeedsHardlyMoreIterationsOnALongerChain)
    {
      const auto iterations = [](const unsigned int n) {
        Random            random(3);
        const Nodes       nodes = chain(n, MPI_COMM_SELF);
        const BlockMatrix matrix =
          second_difference(nodes, Matrix::identity(1));
        NodeVector solution = nodes.make_vector(1);
        return solve_by_cg(matrix,
                           Multigrid(matrix, 1),
                           random_vector(nodes, 1, random),
                           {"Test", 1e-8},
                           solution);
      };
      EXPECT_LE(iterations(64000), 2 * iterations(1000));
    }

    TEST(Minres, SolvesASaddlePoint)
    {
      // u + p = 3 and u = 1 at each node.
      const Nodes nodes = chain(4, MPI_COMM_SELF);
      NodeVectors known(2);
      known.block(0) = known.block(1) = nodes.make_vector(1);
      known.collect_sizes();
      known.block(0) = 3.;
      known.block(1) = 1.;
      const LinearMap matrix{[](NodeVectors &result, const NodeVectors &input) {
        result.block(0) = result.block(1) = input.block(0);
        result.block(0) += input.block(1);
      }};
      const LinearMap identity{
        [](NodeVectors &result, const NodeVectors &input) { result = input; }};

      NodeVectors solution = known;
      EXPECT_EQ(
        solve_by_minres(matrix, identity, known, {"Test", 1e-12}, solution),
        2U);
      EXPECT_NEAR(solution.block(0)[3], 1., 1e-12);
      EXPECT_NEAR(solution.block(1)[3], 2., 1e-12);
    }
  } // namespace
} // namespace cutwind::testing
