#include <cutwind/flow/solver/schur_complement.h>

#include <algorithm>

namespace cutwind
{
  SchurComplement::SchurComplement(const BlockMatrix         &divergence,
                                   const BlockMatrix         &conductances,
                                   const NodeVector          &permeabilities,
                                   const std::vector<double> &volumes,
                                   const std::vector<unsigned int> &anchors)
    : n(divergence.m)
    , two_point(divergence.nodes, 1, 1)
    , means(divergence.nodes.make_vector(1))
    , smooth(means)
  {
    const Nodes &nodes = divergence.nodes;
    for (unsigned int node = 0; node < nodes.n_owned(); ++node)
      {
        Matrix       darcy(n);
        const double own      = permeabilities.local_element(node);
        double      &diagonal = *two_point.block(nodes.entry(node, node));
        for (std::size_t entry = nodes.row_starts[node];
             entry < nodes.row_starts[node + 1];
             ++entry)
          {
            const unsigned int column = nodes.columns[entry];
            const double       other  = permeabilities.local_element(column);
            const Matrix transpose(divergence.n, n, divergence.block(entry));
            accumulate(darcy,
                       other / volumes[column],
                       multiply_transposed(transpose, transpose));

            const double conductance =
              *conductances.block(entry) * 2. * own * other / (own + other);
            diagonal += conductance;
            if (column != node)
              *two_point.block(entry) = -conductance;
          }
        if (std::count(anchors.begin(), anchors.end(), node) > 0)
          diagonal += diagonal > 0. ? diagonal : own;

        // A pressure that drives no flow, as in a fluid of one node, must not
        // make it singular.
        darcy.diagadd(1e-10 * volumes[node]);
        darcy.gauss_jordan();
        darcy.diagadd(1. / volumes[node]);
        local_blocks.insert(local_blocks.end(),
                            &darcy(0, 0),
                            &darcy(0, 0) + darcy.n_elements());
      }
    cycle.emplace(two_point, 1);
  }

  void
  SchurComplement::vmult(NodeVector &result, const NodeVector &input) const
  {
    for (unsigned int node = 0; node < means.locally_owned_size(); ++node)
      means.local_element(node) = input.local_element(node * n);
    cycle->vmult(smooth, means);

    result = 0.;
    for (unsigned int node = 0; node < means.locally_owned_size(); ++node)
      {
        result.local_element(node * n) = smooth.local_element(node);
        add_block_products(n,
                           n,
                           1,
                           1,
                           &local_blocks[std::size_t{node} * n * n],
                           &node,
                           input.begin(),
                           result.begin() + std::size_t{node} * n);
      }
  }
} // namespace cutwind
