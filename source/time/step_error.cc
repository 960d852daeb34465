#include <cutwind/base/modes.h>

#include <cutwind/time/step_error.h>

#include <algorithm>
#include <cmath>

namespace cutwind
{
  StepError::StepError(const Layout &layout,
                       const double  diffusivity,
                       const double  end_time)
    : layout(layout)
    , diffusivity(diffusivity)
    , end_time(end_time)
    , slots(layout.owned_slots())
    , volumes(slots.size(),
              layout.cell_size[0] * layout.cell_size[1] * layout.cell_size[2])
  {
    Assert(layout.degree > 0 && layout.n_components == 1,
           dealii::ExcNotImplemented());
    for (std::size_t i = 0; i < layout.irregular_slots.size(); ++i)
      volumes[std::lower_bound(
                slots.begin(), slots.end(), layout.irregular_slots[i]) -
              slots.begin()] = layout.irregular_volumes[i];
  }

  StepError::Norms
  StepError::norms(const Vector &vector) const
  {
    std::array<double, 2> mass_and_volume = {};
    for (std::size_t e = 0; e < slots.size(); ++e)
      {
        mass_and_volume[0] += volumes[e] * vector[layout.position(slots[e])];
        mass_and_volume[1] += volumes[e];
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  mass_and_volume.data(),
                  2,
                  MPI_DOUBLE,
                  MPI_SUM,
                  layout.communicator);
    const double average = mass_and_volume[0] / mass_and_volume[1];

    std::array<unsigned int, 4> ends = {};
    for (unsigned int k = 0; k <= layout.degree; ++k)
      ends[k] = n_modes(layout.dimension, k);

    std::array<double, 4> squares = {};
    for (std::size_t e = 0; e < slots.size(); ++e)
      {
        const double *coefficients = &vector[layout.position(slots[e])];
        squares[0] += volumes[e] * (coefficients[0] - average) *
                      (coefficients[0] - average);
        for (unsigned int k = 1; k <= layout.degree; ++k)
          {
            double sum = 0.;
            for (std::size_t mode = ends[k - 1]; mode < ends[k]; ++mode)
              sum += coefficients[mode * lanes] * coefficients[mode * lanes];
            squares[k] += volumes[e] * sum;
          }
      }
    MPI_Allreduce(MPI_IN_PLACE,
                  squares.data(),
                  4,
                  MPI_DOUBLE,
                  MPI_SUM,
                  layout.communicator);

    Norms result{{}, std::sqrt(squares[0]), 0.};
    squares[0] += average * mass_and_volume[0];
    for (unsigned int k = 0; k <= layout.degree; ++k)
      {
        result.by_degree[k] = std::sqrt(squares[k]);
        result.total        = std::hypot(result.total, result.by_degree[k]);
      }
    return result;
  }

  double
  StepError::ratio(const Vector &error,
                   const Vector &solution,
                   const double  length,
                   const double  round_off) const
  {
    const Norms of_error    = norms(error);
    const Norms of_solution = norms(solution);
    if (of_error.total == 0.)
      return 0.;

    // A wave's part of degree j has the size m_j = m_0 e_(j-1) (kappa h)^j.
    // No wave is longer than twice the box.
    const auto &e         = projection_errors;
    const auto  amplitude = [&](const unsigned int j) {
      return j == 0 ? of_solution.deviation :
                       of_solution.by_degree[j] / e[j - 1];
    };
    const double longest_wave =
      M_PI / *std::max_element(layout.n_cells.begin(), layout.n_cells.end());
    const auto kappa_h = [&](const unsigned int j) {
      return amplitude(j - 1) > 0. ? std::clamp(amplitude(j) / amplitude(j - 1),
                                                std::min(longest_wave, 1.),
                                                M_PI) :
                                     longest_wave;
    };

    const unsigned int k = layout.degree;
    const double       in_space =
      e[k] * std::max(amplitude(k) * kappa_h(k),
                      amplitude(0) * std::pow(longest_wave, k + 1));

    // The errors of the means add up for as long as the solution's waves last.
    const double h =
      *std::max_element(layout.cell_size.begin(),
                        layout.cell_size.begin() + layout.dimension);
    const double lifetime =
      std::min(end_time, std::pow(h / kappa_h(1), 2) / diffusivity);
    const double noise = round_off * of_solution.total;
    return std::max(of_error.total / (in_space + noise),
                    of_error.by_degree[0] /
                      (in_space * length / lifetime + noise));
  }
} // namespace cutwind
