#include <cutwind/flow/speeds.h>

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  template <int dim>
  Speeds
  Speeds::of(const std::vector<Tensor<1, dim>> &velocities,
             const Tensor<1, dim>              &h)
  {
    double square = 0.;
    double rate   = 0.;
    for (const Tensor<1, dim> &velocity : velocities)
      {
        double sum = 0.;
        for (unsigned int d = 0; d < dim; ++d)
          sum += std::abs(velocity[d]) / h[d];
        square = std::max(square, velocity.norm_square());
        rate   = std::max(rate, sum);
      }
    return {std::sqrt(square), rate};
  }

  template <int dim>
  Speeds
  Speeds::of(const Space<dim> &space, const VelocityField<dim> &field)
  {
    const Geometry<dim>    &geometry = space.geometry;
    std::vector<Point<dim>> corners  = lattice_points(1, geometry.grid.h);
    corners.emplace_back(0.5 * geometry.grid.h);

    std::vector<Speeds> parts(space.batches.size());
    space.for_each_batch([&](const std::size_t b) {
      const auto &batch = space.batches[b];
      parts[b]          = of(field.values(batch,
                                 geometry.is_whole(batch[0]) ?
                                            corners :
                                            space.sample_points(batch[0])),
                    geometry.grid.h);
    });

    Speeds result;
    for (const Speeds &part : parts)
      result = {std::max(result.magnitude, part.magnitude),
                std::max(result.cells_per_time, part.cells_per_time)};
    return {dealii::Utilities::MPI::max(result.magnitude,
                                        geometry.communicator()),
            dealii::Utilities::MPI::max(result.cells_per_time,
                                        geometry.communicator())};
  }

  template Speeds
  Speeds::of(const std::vector<Tensor<1, 1>> &, const Tensor<1, 1> &);
  template Speeds
  Speeds::of(const std::vector<Tensor<1, 2>> &, const Tensor<1, 2> &);
  template Speeds
  Speeds::of(const std::vector<Tensor<1, 3>> &, const Tensor<1, 3> &);
  template Speeds
  Speeds::of(const Space<1> &, const VelocityField<1> &);
  template Speeds
  Speeds::of(const Space<2> &, const VelocityField<2> &);
  template Speeds
  Speeds::of(const Space<3> &, const VelocityField<3> &);
} // namespace cutwind
