#include <cutwind/laws/waves.h>
#include <cutwind/time/sweep.h>

namespace cutwind
{
  namespace
  {
    /// sum_i s_i / h_i at each point of one block.
    std::array<double, lanes>
    cells_per_time(const Equation &equation,
                   const Layout   &layout,
                   const double   *block)
    {
      std::array<double, 3 * std::size_t{lanes}> speeds;
      equation.speeds(1, block, speeds.data());
      std::array<double, lanes> sums = {};
      for (std::size_t d = 0; d < layout.dimension; ++d)
        {
          const double inverse = 1. / layout.cell_size[d];
          for (unsigned int lane = 0; lane < lanes; ++lane)
            sums[lane] += speeds[d * lanes + lane] * inverse;
        }
      return sums;
    }

    void
    include_wave(Largest      &fastest,
                 const double  rate,
                 const Layout &layout,
                 const Slot    slot)
    {
      if (!(rate <= fastest.value))
        fastest = {std::isnan(rate) ? HUGE_VAL : rate, layout.element(slot)};
    }
  } // namespace

  Largest
  fastest_waves(const Equation    &equation,
                const PointStates &states,
                const Vector      &solution)
  {
    const LawMesh       &mesh   = states.mesh;
    const Layout        &layout = states.layout;
    const PackRanges     ranges(layout);
    std::vector<Largest> parts(ranges.size());
    ranges.for_each(
      [&](const std::size_t number, const kernels::PackRange &packs) {
        double *const means = scratch_rows<1>(mesh.n_values);
        for (std::uint32_t pack = packs.begin; pack < packs.end; ++pack)
          {
            states.means_of_pack(solution, pack, means);
            const auto rates = cells_per_time(equation, layout, means);
            for (unsigned int lane = 0; lane < lanes; ++lane)
              if ((mesh.bulk.masks[pack] >> lane & 1) != 0)
                include_wave(parts[number],
                             rates[lane],
                             layout,
                             pack * lanes + lane);
          }
      });

    Largest fastest;
    for (const Largest &part : parts)
      fastest.include(part);
    double *const means = scratch_rows<1>(mesh.n_values);
    for (std::size_t first = 0; first < mesh.groups.size(); first += lanes)
      {
        const std::size_t n =
          std::min<std::size_t>(lanes, mesh.groups.size() - first);
        for (std::size_t g = 0; g < n; ++g)
          states.mean_of_group(solution, first + g, means + g);
        const auto rates = cells_per_time(equation, layout, means);
        for (std::size_t g = 0; g < n; ++g)
          include_wave(fastest,
                       rates[g],
                       layout,
                       mesh.groups[first + g].members[0].slot);
      }
    return fastest.over_ranks(layout.communicator);
  }

  Largest
  fastest_waves(const Equation       &equation,
                const LawMesh        &mesh,
                const AlignedNumbers &given)
  {
    const Layout &layout = *mesh.layout;
    double *const block  = scratch_rows<1>(mesh.n_values);
    Largest       fastest;
    for (const LawMesh::Group &group : mesh.groups)
      for (std::uint32_t node = group.begin; node < group.end; ++node)
        for (const LawMesh::BoundaryPoints &points : mesh.nodes[node].boundary)
          for (std::size_t first = 0, size = points.end - points.begin;
               first < size &&
               points.kind != LawMesh::BoundaryPoints::Kind::wall;
               first += lanes)
            {
              for (std::size_t v = 0; v < mesh.n_values; ++v)
                for (std::size_t q = 0; q < lanes; ++q)
                  block[v * lanes + q] =
                    v < layout.n_components ?
                      given[in_blocks(points.first_open +
                                        std::min(first + q, size - 1),
                                      v,
                                      mesh.n_values)] :
                      group.velocity[v - layout.n_components];
              for (const double rate : cells_per_time(equation, layout, block))
                include_wave(fastest, rate, layout, group.members[0].slot);
            }
    return fastest;
  }

  std::vector<double>
  lowest_fields(const Equation    &equation,
                const PointStates &states,
                const Vector      &solution)
  {
    const Layout                    &layout = states.layout;
    const PackRanges                 ranges(layout);
    std::vector<double>              lowest(layout.n_components, HUGE_VAL);
    std::vector<std::vector<double>> parts(ranges.size(), lowest);
    ranges.for_each(
      [&](const std::size_t number, const kernels::PackRange &packs) {
        double *const means = scratch_rows<1>(states.mesh.n_values);
        for (std::uint32_t pack = packs.begin; pack < packs.end; ++pack)
          {
            states.means_of_pack(solution, pack, means);
            equation.to_fields(1, means);
            for (std::size_t c = 0; c < layout.n_components; ++c)
              for (unsigned int lane = 0; lane < lanes; ++lane)
                if (means[c * lanes + lane] < parts[number][c] &&
                    (layout.packs[pack].active >> lane & 1) != 0)
                  parts[number][c] = means[c * lanes + lane];
          }
      });
    for (const std::vector<double> &part : parts)
      for (std::size_t c = 0; c < lowest.size(); ++c)
        lowest[c] = std::min(lowest[c], part[c]);
    dealii::Utilities::MPI::min(lowest, layout.communicator, lowest);
    return lowest;
  }
} // namespace cutwind
