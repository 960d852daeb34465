#include <cutwind/base/threads.h>
#include <cutwind/laws/kernels/products.h>
#include <cutwind/laws/point_states.h>
#include <cutwind/linalg/dense.h>
#include <cutwind/operator/kernels/denormals.h>

namespace cutwind
{
  namespace
  {
    /// Copies Problem/Velocity to the end of each block of states.
    void
    append_velocities(const double     *velocities,
                      const std::size_t n_blocks,
                      const std::size_t dim,
                      const std::size_t n_values,
                      double           *states)
    {
      for (std::size_t b = 0; b < n_blocks; ++b)
        std::copy_n(velocities + b * dim * lanes,
                    dim * lanes,
                    states + ((b + 1) * n_values - dim) * lanes);
    }
  } // namespace

  PointStates::PointStates(const LawMesh &mesh)
    : mesh(mesh)
    , layout(*mesh.layout)
    , polynomials(mesh.nodes.size() * layout.n_coefficients())
    , traces(mesh.across.size() * mesh.n_values)
  {}

  void
  PointStates::for_each_pack(
    const std::function<void(std::uint32_t)> &work) const
  {
    for_each_range(layout.end_owned,
                   128,
                   [&](const std::size_t begin, const std::size_t end) {
                     const kernels::FlushDenormals flush;
                     for (std::size_t pack = begin; pack < end; ++pack)
                       if (mesh.bulk.masks[pack] != 0)
                         work(pack);
                   });
  }

  void
  PointStates::for_each_group(
    const std::function<void(std::size_t, std::size_t)> &work) const
  {
    for_each_range(mesh.groups.size(),
                   groups_per_share,
                   [&](const std::size_t begin, const std::size_t end) {
                     const kernels::FlushDenormals flush;
                     for (std::size_t group = begin; group < end; ++group)
                       work(begin / groups_per_share, group);
                   });
  }

  PointStates::Blocks
  PointStates::of_pack(const Vector &solution, const std::uint32_t pack) const
  {
    const LawMesh::Bulk &bulk  = mesh.bulk;
    const std::size_t    block = std::size_t{mesh.n_values} * lanes;
    const std::size_t    n_own = bulk.n_inner + bulk.n_on_sides;
    const std::size_t    size  = layout.n_coefficients();

    double *const states =
      scratch_rows<0>((n_own + bulk.n_on_sides) * mesh.n_values + 2 * size);
    double *const across = states + n_own * block;

    const double *const own = &solution[layout.position(pack * lanes)];
    std::array<const double *, 6> neighbors = {};
    for (std::size_t side = 0; side < std::size_t{2} * layout.dimension; ++side)
      neighbors[side] =
        &solution[layout.position(layout.packs[pack].neighbors[side] * lanes)];
    for (std::size_t side = 0; side < 2; ++side)
      {
        double *const shifted =
          across + bulk.n_on_sides * block + side * size * lanes;
        kernels::shift_rows(side, own, neighbors[side], size, shifted);
        neighbors[side] = shifted;
      }
    kernels::evaluate_pack(bulk.cell, own, neighbors.data(), states);

    if (const double *velocities = bulk.velocities[pack])
      {
        append_velocities(
          velocities, n_own, layout.dimension, mesh.n_values, states);
        append_velocities(velocities + std::size_t{bulk.n_inner} *
                                         layout.dimension * lanes,
                          bulk.n_on_sides,
                          layout.dimension,
                          mesh.n_values,
                          across);
      }
    return {states, states + bulk.n_inner * block, across};
  }

  void
  PointStates::evaluate(const std::uint32_t node,
                        const double       *table,
                        const std::size_t   first_block,
                        const std::size_t   n_blocks,
                        double             *states) const
  {
    kernels::multiply_rows(
      &polynomials[std::size_t{node} * layout.n_coefficients()],
      layout.n_components,
      layout.n_modes,
      n_blocks,
      {table, 1, layout.n_modes},
      {states, 1, mesh.n_values});
    if (const double *velocities = mesh.nodes[node].velocities)
      append_velocities(velocities + first_block * layout.dimension * lanes,
                        n_blocks,
                        layout.dimension,
                        mesh.n_values,
                        states);
  }

  void
  PointStates::fit_nodes(const Vector &solution)
  {
    const std::size_t size = layout.n_coefficients();
    for_each_range(mesh.nodes.size(),
                   64,
                   [&](const std::size_t begin, const std::size_t end) {
                     const kernels::FlushDenormals flush;
                     double *const own = scratch_rows<0>(count_blocks(size));
                     for (std::size_t number = begin; number < end; ++number)
                       {
                         const LawMesh::Node &node = mesh.nodes[number];
                         double *const polynomial = &polynomials[number * size];
                         std::fill_n(polynomial, size, 0.);
                         for (const LawMesh::Member &member : node.members)
                           {
                             const double *first =
                               &solution[layout.position(member.slot)];
                             double *const copy =
                               member.in_basis != nullptr ? own : polynomial;
                             for (std::size_t i = 0; i < size; ++i)
                               copy[i] = first[i * lanes];
                             if (member.in_basis != nullptr)
                               add_product(polynomial,
                                           member.share,
                                           own,
                                           member.in_basis,
                                           layout.n_components,
                                           layout.n_modes,
                                           layout.n_modes);
                           }
                         evaluate(number,
                                  node.face_values,
                                  node.n_inner,
                                  node.n_faces,
                                  traces.data() + std::size_t{node.first_face} *
                                                    mesh.n_values * lanes);
                       }
                   });
  }

  PointStates::Blocks
  PointStates::of_node(const std::uint32_t number) const
  {
    const LawMesh::Node &node = mesh.nodes[number];
    const std::size_t    n    = mesh.n_values;
    const unsigned int   dim  = layout.dimension;
    double *const inner  = scratch_rows<0>((node.n_inner + node.n_faces) * n);
    double *const across = inner + node.n_inner * n * lanes;
    evaluate(number, node.inner_values, 0, node.n_inner, inner);

    const std::size_t first = std::size_t{node.first_face} * lanes;
    for (std::size_t q = 0; q < std::size_t{node.n_faces} * lanes; ++q)
      {
        const double *from = &traces[in_blocks(mesh.across[first + q], 0, n)];
        double *const to   = across + in_blocks(q, 0, n);
        for (std::size_t v = 0; v < n * lanes; v += lanes)
          to[v] = from[v];
      }

    for (const LawMesh::BoundaryPoints &points : node.boundary)
      if (points.kind == LawMesh::BoundaryPoints::Kind::wall)
        for (const unsigned int vector : mesh.vectors)
          for (std::size_t p = points.begin; p < points.end; ++p)
            {
              const double *normal = &mesh.normals[in_blocks(p, 0, dim + 1)];
              double *const v      = across + in_blocks(p - first, vector, n);
              double        along  = 0.;
              for (std::size_t d = 0; d < std::size_t{dim} * lanes; d += lanes)
                along += v[d] * normal[d];
              for (std::size_t d = 0; d < std::size_t{dim} * lanes; d += lanes)
                v[d] -= 2. * along * normal[d];
            }
    return {inner, traces.data() + first * n, across};
  }

  void
  PointStates::means_of_pack(const Vector       &solution,
                             const std::uint32_t pack,
                             double             *block) const
  {
    for (unsigned int c = 0; c < layout.n_components; ++c)
      std::copy_n(&solution[layout.position(pack * lanes, c * layout.n_modes)],
                  lanes,
                  block + std::size_t{c} * lanes);
    if (const double *velocities = mesh.bulk.velocities[pack])
      append_velocities(velocities + std::size_t{mesh.bulk.n_inner +
                                                 mesh.bulk.n_on_sides} *
                                       layout.dimension * lanes,
                        1,
                        layout.dimension,
                        mesh.n_values,
                        block);
  }

  void
  PointStates::mean_of_group(const Vector     &solution,
                             const std::size_t number,
                             double           *point) const
  {
    const LawMesh::Group &group = mesh.groups[number];
    for (unsigned int v = 0; v < mesh.n_values; ++v)
      {
        double mean = 0.;
        if (v < layout.n_components)
          for (const LawMesh::Member &member : group.members)
            mean += member.share *
                    solution[layout.position(member.slot, v * layout.n_modes)];
        else
          mean = group.velocity[v - layout.n_components];
        point[std::size_t{v} * lanes] = mean;
      }
  }
} // namespace cutwind
