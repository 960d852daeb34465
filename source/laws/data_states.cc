#include <cutwind/base/dimensions.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/range.h>
#include <cutwind/base/text.h>
#include <cutwind/laws/data_states.h>
#include <cutwind/linalg/dense.h>
#include <cutwind/space/rough/data_rules.h>

namespace cutwind
{
  AlignedNumbers
  to_states(const EquationKind                                    &kind,
            const Equation                                        &equation,
            const std::vector<Expression>                         &data,
            const std::vector<double>                             &points,
            const unsigned int                                     dimension,
            const double                                           time,
            const std::function<std::vector<double>(std::size_t)> &values_of)
  {
    const std::size_t          n_points = points.size() / dimension;
    const std::vector<Unknown> unknowns = kind.components(dimension);
    AlignedNumbers states(count_blocks(n_points) * equation.n_values * lanes);
    for (std::size_t c = 0; c < data.size(); ++c)
      {
        const std::vector<double> values = values_of(c);
        for (std::size_t q = 0; q < count_blocks(n_points) * lanes; ++q)
          states[in_blocks(q, c, equation.n_values)] =
            values[std::min(q, n_points - 1)];
      }

    const auto require_positive = [&](const AlignedNumbers &fields,
                                      const char           *cause) {
      for (std::size_t c = 0; c < unknowns.size(); ++c)
        for (std::size_t q = 0;
             q < n_points && unknowns[c].kind == Unknown::positive;
             ++q)
          if (!(fields[in_blocks(q, c, equation.n_values)] > 0.))
            {
              std::string place;
              for (unsigned int d = 0; d < dimension; ++d)
                place +=
                  concatenate(d == 0 ? "(" : ", ", points[q * dimension + d]);
              throw InputError(
                concatenate(data[c].name(),
                            ": the ",
                            unknowns[c].name,
                            " is ",
                            values_of(c)[q],
                            " at ",
                            place,
                            ")",
                            time > 0. ? concatenate(" and t = ", time) : "",
                            cause));
            }
    };
    require_positive(states, ", but it must be positive.");
    equation.to_conserved(count_blocks(n_points), states.data());

    AlignedNumbers again = states;
    equation.to_fields(count_blocks(n_points), again.data());
    require_positive(again,
                     ", which is lost in the round-off of the other fields.");
    return states;
  }

  OpenStates::OpenStates(const ProblemParameters   &problem,
                         const Equation            &equation,
                         const unsigned int         dimension,
                         const std::vector<double> &points)
    : points(points)
    , n_points(points.size() / dimension)
    , problem(problem)
    , equation(equation)
    , dimension(dimension)
    , data(problem.inflows())
  {
    for (const Expression &component : data)
      {
        at_points.emplace_back(component, n_points, points.data());
        depends_on_time = depends_on_time || component.depends_on_time();
      }
  }

  const AlignedNumbers &
  OpenStates::at(const double time)
  {
    for (const auto &[known, states] : recent)
      if (known == time || !depends_on_time)
        return states;

    if (recent.size() > 16)
      recent.pop_back();
    return recent
      .emplace_front(time,
                     to_states(problem.equation,
                               equation,
                               data,
                               points,
                               dimension,
                               time,
                               [&](const std::size_t c) {
                                 std::vector<double> values(n_points);
                                 at_points[c].values(time, values.data());
                                 return values;
                               }))
      .second;
  }

  const AlignedNumbers &
  OpenStates::of_stage(const Stage &stage)
  {
    if (stage.samples.empty() || !depends_on_time)
      return at(stage.time);

    combined = at(stage.time);
    AlignedNumbers sum(combined.size());
    AlignedNumbers size(combined.size());
    for (const TimeSample &sample : stage.samples)
      {
        const AlignedNumbers &states = at(sample.time);
        for (std::size_t i = 0; i < sum.size(); ++i)
          {
            sum[i] += sample.weight * states[i];
            size[i] = std::max(size[i], std::abs(states[i]));
          }
      }

    // Beside a jump the sum would overshoot, and might not be positive.
    for (std::size_t i = 0; i < sum.size(); ++i)
      if (std::abs(sum[i] - combined[i]) < 0.01 * size[i])
        combined[i] = sum[i];
    return combined;
  }

  template <int dim>
  std::vector<Range>
  project_state(const Space<dim>        &space,
                const Layout            &layout,
                const ProblemParameters &problem,
                const Equation          &equation,
                Vector                  &result,
                SetupReport             &report)
  {
    const Geometry<dim>          &geometry = space.geometry;
    const std::vector<Expression> data     = problem.initial_conditions();
    std::deque<DataRules<dim>>    rules;
    for (const Expression &component : data)
      rules.emplace_back(space, component, 0.);

    std::vector<std::vector<Range>> ranges(space.batches.size(),
                                           std::vector(data.size(), no_range));
    space.for_each_batch([&](const std::size_t b) {
      const auto states_at = [&](const std::vector<Point<dim>> &points) {
        return to_states(problem.equation,
                         equation,
                         data,
                         {&points.front()[0],
                          &points.front()[0] + points.size() * dim},
                         dim,
                         0.,
                         [&](const std::size_t c) {
                           return geometry.evaluate_nearby(data[c], points);
                         });
      };

      // The first value is taken out, so that a constant is met exactly.
      const auto set = [&](const ElementId       element,
                           const Matrix         &moments,
                           const AlignedNumbers &states,
                           const std::size_t     first) {
        const Slot          slot   = layout.slot(element);
        const double        volume = geometry.volume(element);
        std::vector<double> values(moments.n());
        for (unsigned int c = 0; c < data.size(); ++c)
          {
            for (std::size_t q = 0; q < values.size(); ++q)
              values[q] = states[in_blocks(first + q, c, equation.n_values)];
            ranges[b][c] = hull(ranges[b][c], values);
            for (unsigned int i = 0; i < space.n_modes; ++i)
              {
                double sum = 0.;
                for (std::size_t q = 0; q < values.size(); ++q)
                  sum += moments(i, q) * (values[q] - values[0]);
                result[layout.position(slot, c * space.n_modes + i)] =
                  sum / volume + (i == 0 ? values[0] : 0.);
              }
          }
      };

      const auto     &batch = space.batches[b];
      const Rule<dim> rule  = space.rule(batch[0]);
      const Matrix    moments =
        weighted_transpose(space.basis(batch[0]).values(rule.points),
                           rule.weights);
      const AlignedNumbers states =
        states_at(geometry.grid.to_global(batch, rule.points));
      for (std::size_t e = 0; e < batch.size(); ++e)
        {
          // The fields mix, so all take the rule of the roughest.
          std::optional<typename DataRules<dim>::Sampling> finest;
          for (const DataRules<dim> &of_component : rules)
            if (auto fine = of_component.in_element(batch[e]);
                fine &&
                (!finest || fine->points.size() > finest->points.size()))
              finest = std::move(fine);
          if (finest)
            set(batch[e], finest->moments, states_at(finest->points), 0);
          else
            set(batch[e], moments, states, e * rule.size());
        }
    });

    const std::size_t n_warnings = report.warnings.size();
    for (std::size_t c = 0;
         c < rules.size() && report.warnings.size() == n_warnings;
         ++c)
      rules[c].describe(report);

    std::vector<Range> all(data.size(), no_range);
    for (const std::vector<Range> &of_batch : ranges)
      for (std::size_t c = 0; c < all.size(); ++c)
        all[c] = hull(all[c], of_batch[c]);
    return all;
  }

  CUTWIND_INSTANTIATE_FUNCTION(project_state);
} // namespace cutwind
