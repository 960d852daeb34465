#include <cutwind/base/collective.h>
#include <cutwind/base/threads.h>
#include <cutwind/laws/kernels/products.h>
#include <cutwind/laws/law_operator.h>
#include <cutwind/linalg/dense.h>

namespace cutwind
{
  LawOperator::LawOperator(const Equation &equation,
                           PointStates    &states,
                           OpenStates     &open)
    : equation(equation)
    , states(states)
    , open(open)
    , mesh(states.mesh)
    , layout(states.layout)
    , rates(mesh.nodes.size() * layout.n_coefficients())
  {
    AssertThrow(equation.n_components == layout.n_components &&
                  equation.n_values == mesh.n_values,
                dealii::ExcMessage(
                  "An equation's unknowns must add up to its components."));
  }

  void
  LawOperator::advance_pack(const Stage        &stage,
                            const Vector       &input,
                            const std::uint32_t pack,
                            Vector             &result) const
  {
    const LawMesh::Bulk &bulk    = mesh.bulk;
    const std::size_t    n       = layout.n_components;
    const std::size_t    n_inner = std::size_t{bulk.n_inner} * layout.dimension;
    const std::size_t    n_terms = n_inner + bulk.n_on_sides;
    double *const        fluxes =
      scratch_rows<1>(n_terms * n + layout.n_coefficients());
    double *const rate = fluxes + n_terms * n * lanes;

    const PointStates::Blocks blocks = states.of_pack(input, pack);
    equation.fluxes(bulk.n_inner, blocks.inner, fluxes);
    equation.face_fluxes(bulk.n_on_sides,
                         blocks.faces,
                         blocks.across,
                         bulk.normals.data(),
                         fluxes + n_inner * n * lanes);
    kernels::integrate_pack(bulk.cell, fluxes, rate);

    const std::size_t             first   = layout.position(pack * lanes);
    std::array<double, 5>         weights = {{stage.step, stage.input_weight}};
    std::array<const double *, 5> terms   = {{rate, &input[first]}};
    for (unsigned int a = 0; a < stage.n_addends; ++a)
      {
        weights[2 + a] = stage.addends[a].weight;
        terms[2 + a]   = &(*stage.addends[a].vector)[first];
      }
    kernels::combine_rows(2 + stage.n_addends,
                          weights.data(),
                          terms.data(),
                          layout.n_coefficients(),
                          bulk.masks[pack],
                          &result[first]);
  }

  void
  LawOperator::integrate_node(const std::uint32_t   number,
                              const AlignedNumbers &given,
                              Budget               &budget) const
  {
    using Kind                   = LawMesh::BoundaryPoints::Kind;
    const LawMesh::Node &node    = mesh.nodes[number];
    const std::size_t    dim     = layout.dimension;
    const std::size_t    n       = layout.n_components;
    const std::size_t    n_modes = layout.n_modes;
    const std::size_t    first   = std::size_t{node.first_face} * lanes;
    const double *const  normals = mesh.normals.data() + first * (dim + 1);

    const PointStates::Blocks blocks = states.of_node(number);
    for (const LawMesh::BoundaryPoints &points : node.boundary)
      for (std::size_t p = points.begin;
           p < points.end && points.kind != Kind::wall;
           ++p)
        {
          const std::size_t own  = in_blocks(p - first, 0, mesh.n_values);
          const double     *data = &given[in_blocks(
            points.first_open + p - points.begin, 0, mesh.n_values)];
          for (std::size_t c = 0; c < n * lanes; c += lanes)
            blocks.across[own + c] = data[c];
          if (points.kind == Kind::outlet)
            equation.beyond_outlet(blocks.faces + own,
                                   normals + in_blocks(p - first, 0, dim + 1),
                                   blocks.across + own);
        }

    double *const fluxes = scratch_rows<1>(
      std::max<std::size_t>(node.n_faces, node.n_inner * dim) * n);
    double *const moments = scratch_rows<2>(count_blocks(dim * n * n_modes));
    double *const rate    = &rates[number * n * n_modes];

    equation.face_fluxes(
      node.n_faces, blocks.faces, blocks.across, normals, fluxes);
    kernels::integrate_rows(
      node.n_faces, nullptr, fluxes, n, node.face_values, n_modes, rate);
    for (std::size_t i = 0; i < n * n_modes; ++i)
      rate[i] *= -1. / node.volume;

    for (const LawMesh::BoundaryPoints &points : node.boundary)
      for (std::size_t c = 0; c < n && points.is_booked; ++c)
        {
          double flux = 0.;
          for (std::size_t p = points.begin; p < points.end; ++p)
            flux += fluxes[in_blocks(p - first, c, n)];
          budget.entries[c * (budget.entries.size() / n) +
                         (flux > 0. ? Budget::outflow_entry(points.part) :
                                      Budget::inflow_entry(points.part))] +=
            std::abs(flux);
        }

    if (node.n_inner == 0)
      return;
    equation.fluxes(node.n_inner, blocks.inner, fluxes);
    kernels::integrate_rows(node.n_inner,
                            node.inner_weights,
                            fluxes,
                            dim * n,
                            node.inner_values,
                            n_modes,
                            moments);

    // The moments go by [mode][axis][component].
    add_product(rate,
                1. / node.volume,
                node.derivatives,
                moments,
                n_modes,
                n_modes * dim,
                n);
  }

  void
  LawOperator::advance_target(const Stage           &stage,
                              const Vector          &input,
                              const LawMesh::Target &target,
                              Vector                &result) const
  {
    const std::size_t size = layout.n_coefficients();
    const std::size_t n    = layout.n_components;
    double *const     rate = scratch_rows<1>(count_blocks(size));
    std::fill_n(rate, size, 0.);
    for (const auto &[node, in_basis] : target.nodes)
      if (in_basis != nullptr)
        add_product(rate,
                    1.,
                    in_basis,
                    &rates[node * size],
                    layout.n_modes,
                    layout.n_modes,
                    n);
      else
        for (std::size_t i = 0; i < size; ++i)
          rate[i] += rates[node * size + i];

    std::size_t position = layout.position(target.slot);
    for (std::size_t c = 0; c < n; ++c)
      for (std::size_t i = 0; i < layout.n_modes; ++i, position += lanes)
        {
          double sum =
            stage.step * rate[i * n + c] + stage.input_weight * input[position];
          for (unsigned int a = 0; a < stage.n_addends; ++a)
            sum +=
              stage.addends[a].weight * (*stage.addends[a].vector)[position];
          result[position] = sum;
        }
  }

  Budget
  LawOperator::apply(const Stage &stage, Vector &input, Vector &result) const
  {
    layout.update_ghosts(input);

    // Data that changes in time may turn out to be faulty on one rank.
    const AlignedNumbers *given = nullptr;
    if (open.depends_on_time)
      collectively(layout.communicator,
                   [&]() { given = &open.of_stage(stage); });
    else
      given = &open.of_stage(stage);

    states.fit_nodes(input);
    Budget              budget(mesh.n_parts, layout.n_components);
    std::vector<Budget> shares(states.n_shares(), budget);
    states.for_each_group(
      [&](const std::size_t share, const std::size_t group) {
        for (std::uint32_t node = mesh.groups[group].begin;
             node < mesh.groups[group].end;
             ++node)
          integrate_node(node, *given, shares[share]);
      });
    for (const Budget &share : shares)
      budget.entries += share.entries;

    states.for_each_pack([&](const std::uint32_t pack) {
      advance_pack(stage, input, pack, result);
    });
    for_each_range(mesh.targets.size(),
                   256,
                   [&](const std::size_t begin, const std::size_t end) {
                     for (std::size_t t = begin; t < end; ++t)
                       advance_target(stage, input, mesh.targets[t], result);
                   });
    return budget;
  }

  std::vector<Coordinates>
  LawOperator::forces(Vector &solution, const unsigned int n_parts) const
  {
    layout.update_ghosts(solution);
    states.fit_nodes(solution);

    std::vector<Coordinates> sums(n_parts);
    auto                     next = mesh.force_points.begin();
    for (std::uint32_t number = 0; next != mesh.force_points.end(); ++number)
      {
        const LawMesh::Node      &node   = mesh.nodes[number];
        const std::size_t         first  = std::size_t{node.first_face} * lanes;
        const PointStates::Blocks blocks = states.of_node(number);
        double *const             fluxes =
          scratch_rows<1>(std::size_t{node.n_faces} * layout.n_components);
        equation.face_fluxes(node.n_faces,
                             blocks.faces,
                             blocks.across,
                             mesh.normals.data() +
                               first * (layout.dimension + 1),
                             fluxes);
        for (; next != mesh.force_points.end() &&
               next->point < first + std::size_t{node.n_faces} * lanes;
             ++next)
          for (unsigned int d = 0; d < layout.dimension; ++d)
            sums[next->part][d] +=
              equation.force_factor() *
              fluxes[in_blocks(
                next->point - first, mesh.vectors[0] + d, layout.n_components)];
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  sums.data(),
                  static_cast<int>(3 * n_parts),
                  MPI_DOUBLE,
                  MPI_SUM,
                  layout.communicator);
    return sums;
  }
} // namespace cutwind
