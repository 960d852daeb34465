#include <cutwind/laws/kernels/products.h>
#include <cutwind/laws/shock_filter.h>

namespace cutwind
{
  ShockFilter::ShockFilter(const Equation &equation,
                           PointStates    &states,
                           const double    data_range)
    : equation(equation)
    , states(states)
    , mesh(states.mesh)
    , layout(states.layout)
    , data_range(data_range)
    , bulk_factors(std::size_t{layout.end_owned} * lanes, 1.)
    , group_factors(mesh.groups.size())
    , group_means(count_blocks(mesh.groups.size()) * mesh.n_values * lanes)
  {}

  void
  ShockFilter::assess(const double *means, double *result) const
  {
    const std::size_t size = std::size_t{layout.n_components} * lanes;
    equation.scales(means, result);
    for (std::size_t i = 0; i < size; ++i)
      result[i] = 1. / (result[i] > 0. ? result[i] : data_range);

    double *const speeds = result + size;
    equation.speeds(1, means, speeds);
    for (std::size_t i = lanes; i < std::size_t{layout.dimension} * lanes; ++i)
      speeds[i % lanes] = std::max(speeds[i % lanes], speeds[i]);
  }

  void
  ShockFilter::judge_pack(const Vector       &solution,
                          const std::uint32_t pack,
                          const double        euler_step)
  {
    const LawMesh::Bulk &bulk  = mesh.bulk;
    double *const        means = scratch_rows<1>(mesh.n_values);
    double *const        jumps =
      scratch_rows<2>(1 + layout.n_components + layout.dimension);
    double *const scales  = jumps + lanes;
    double *const factors = &bulk_factors[std::size_t{pack} * lanes];

    // The other lanes count as failed, which spares them any work.
    for (unsigned int lane = 0; lane < lanes; ++lane)
      factors[lane] = (bulk.masks[pack] >> lane & 1) != 0 ? 1. : -1.;
    states.means_of_pack(solution, pack, means);
    if (layout.degree == 0)
      equation.keep_positive(means, 0, nullptr, factors);
    else
      {
        const PointStates::Blocks blocks = states.of_pack(solution, pack);
        equation.keep_positive(means,
                               bulk.n_inner + bulk.n_on_sides,
                               blocks.inner,
                               factors);
        assess(means, scales);
        kernels::sum_jumps(bulk.n_on_sides,
                           bulk.side_weights.data(),
                           blocks.faces,
                           blocks.across,
                           mesh.n_values,
                           layout.n_components,
                           scales,
                           jumps);
        const double *speeds =
          scales + std::size_t{layout.n_components} * lanes;
        const double volume =
          layout.cell_size[0] * layout.cell_size[1] * layout.cell_size[2];
        for (unsigned int lane = 0; lane < lanes; ++lane)
          if (factors[lane] > 0.)
            factors[lane] *=
              std::exp(-2. * euler_step / volume * speeds[lane] * jumps[lane]);
      }
    for (unsigned int lane = 0; lane < lanes; ++lane)
      if ((bulk.masks[pack] >> lane & 1) == 0)
        factors[lane] = 1.;
  }

  void
  ShockFilter::judge_group(const Vector     &solution,
                           const std::size_t number,
                           const double      euler_step)
  {
    const LawMesh::Group &group = mesh.groups[number];
    double *const         means = scratch_rows<1>(mesh.n_values);
    double *const         jumps =
      scratch_rows<2>(1 + layout.n_components + layout.dimension);
    double *const scales = jumps + lanes;

    states.mean_of_group(solution, number, means);
    for (std::size_t v = 0; v < mesh.n_values; ++v)
      {
        group_means[in_blocks(number, v, mesh.n_values)] = means[v * lanes];
        std::fill_n(means + v * lanes + 1, lanes - 1, means[v * lanes]);
      }
    assess(means, scales);

    std::array<double, lanes> factors;
    factors.fill(1.);
    double jump = 0.;
    for (std::uint32_t n = group.begin; n < group.end; ++n)
      {
        const LawMesh::Node      &node   = mesh.nodes[n];
        const PointStates::Blocks blocks = states.of_node(n);
        equation.keep_positive(means,
                               node.n_inner,
                               blocks.inner,
                               factors.data());
        equation.keep_positive(means,
                               node.n_faces,
                               blocks.faces,
                               factors.data());
        kernels::sum_jumps(node.n_faces,
                           mesh.rim_weights.data() +
                             std::size_t{node.first_face} * lanes,
                           blocks.faces,
                           blocks.across,
                           mesh.n_values,
                           layout.n_components,
                           scales,
                           jumps);
        jump = std::accumulate(jumps, jumps + lanes, jump);
      }

    const double speed    = scales[std::size_t{layout.n_components} * lanes];
    group_factors[number] = *std::min_element(factors.begin(), factors.end());
    if (group_factors[number] > 0.)
      group_factors[number] *=
        std::exp(-2. * euler_step / group.volume * speed * jump);
  }

  bool
  ShockFilter::apply(Vector &solution, const double euler_step)
  {
    layout.update_ghosts(solution);
    states.fit_nodes(solution);
    states.for_each_pack([&](const std::uint32_t pack) {
      judge_pack(solution, pack, euler_step);
    });
    states.for_each_group([&](std::size_t, const std::size_t group) {
      judge_group(solution, group, euler_step);
    });

    Largest failure;
    for (Slot slot = 0; slot < bulk_factors.size(); ++slot)
      if (bulk_factors[slot] < 0.)
        failure.include({1., layout.element(slot)});
    for (std::size_t group = 0; group < mesh.groups.size(); ++group)
      if (group_factors[group] < 0.)
        failure.include(
          {1., layout.element(mesh.groups[group].members[0].slot)});
    if (failure = failure.over_ranks(layout.communicator); failure.value > 0.)
      {
        failed_at = failure.element;
        return false;
      }

    states.for_each_pack([&](const std::uint32_t pack) {
      kernels::scale_modes(&bulk_factors[std::size_t{pack} * lanes],
                           layout.n_components,
                           layout.n_modes,
                           &solution[layout.position(pack * lanes)]);
    });
    states.for_each_group([&](std::size_t, const std::size_t group) {
      const double factor = group_factors[group];
      for (const LawMesh::Member &member : mesh.groups[group].members)
        for (unsigned int c = 0; c < layout.n_components && factor < 1.; ++c)
          {
            double *const modes =
              &solution[layout.position(member.slot, c * layout.n_modes)];
            const double mean = group_means[in_blocks(group, c, mesh.n_values)];
            modes[0]          = mean + factor * (modes[0] - mean);
            for (std::size_t i = 1; i < layout.n_modes; ++i)
              modes[i * lanes] *= factor;
          }
    });
    return true;
  }
} // namespace cutwind
