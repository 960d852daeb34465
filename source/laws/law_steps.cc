#include <cutwind/base/table.h>
#include <cutwind/laws/law_steps.h>

namespace cutwind
{
  const Scheme &
  law_scheme(const Parameters &parameters)
  {
    const unsigned int degree = parameters.discretization.degree;
    if (parameters.time_stepping.scheme != "auto")
      return find_scheme(parameters.time_stepping.scheme, degree);
    if (degree == 1 && parameters.discretization.limiter == "none")
      return find_by_name(schemes(), "ssp-rk3");
    return find_scheme(degree == 3 ? "ssp-rk4-consistent" : "auto", degree);
  }

  LawSteps::LawSteps(const Parameters  &parameters,
                     const Equation    &equation,
                     const PointStates &states,
                     OpenStates        &open,
                     const double       step_factor)
    : scheme(law_scheme(parameters))
    , parameters(parameters)
    , equation(equation)
    , states(states)
    , open(open)
    , share(parameters.time_stepping.cfl.value_or(0.9 * step_factor))
  {}

  double
  LawSteps::heed(const Largest &waves)
  {
    const double own =
      scheme.courant_limits[states.layout.degree] / waves.value;
    if (own < limit)
      std::tie(limit, fastest) = std::pair(own, waves.element);
    return share * own;
  }

  void
  LawSteps::follow_inflow(const double time)
  {
    // Slow waves allow any step, but the data may change all the same.
    const double end_time = parameters.time_stepping.end_time;

    if (limit > end_time / 8.)
      length = std::min(length, end_time / 32.);
    for (const Expression &component : parameters.problem.inflows())
      while (length > 1e-3 * end_time)
        {
          const Survey survey = component.survey({parameters.mesh.lower_corner,
                                                  parameters.mesh.upper_corner,
                                                  time,
                                                  time + length});
          if (!survey.is_rough_in_time ||
              (survey.has_moving_feature && length <= limit &&
               limit < end_time / 32.))
            break;
          length /= 2.;
        }
    for_data = std::min(for_data, length);
  }

  void
  LawSteps::plan(const Vector &solution, const double time)
  {
    MPI_Comm   communicator = states.layout.communicator;
    const auto inflow_at    = [&](const double when) {
      Largest waves;
      collectively(communicator, [&]() {
        waves = fastest_waves(equation, states.mesh, open.at(when));
      });
      return waves.over_ranks(communicator);
    };

    limit                 = HUGE_VAL;
    const double end_time = parameters.time_stepping.end_time;
    length =
      std::min(heed(fastest_waves(equation, states, solution)), end_time);
    if (time == 0.)
      for_data = length;

    if (open.depends_on_time)
      {
        follow_inflow(time);
        for (const double ahead : {0., 1., 0.5})
          {
            const double step =
              heed(inflow_at(std::min(time + ahead * length, end_time)));
            length   = std::min(length, step);
            for_data = std::min(for_data, step);
          }
      }
    else
      {
        if (!steady_inflow)
          steady_inflow = inflow_at(0.);
        const double step = heed(*steady_inflow);
        length            = std::min(length, step);
        for_data          = std::min(for_data, step);
      }

    if (const auto &given = parameters.time_stepping.time_step)
      for_data = length =
        end_time / std::ceil(end_time / *given * (1. - 1e-10));
  }
} // namespace cutwind
