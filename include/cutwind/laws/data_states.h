#ifndef CUTWIND_LAWS_DATA_STATES_H
#define CUTWIND_LAWS_DATA_STATES_H

#include <cutwind/input/parameters/problem.h>
#include <cutwind/laws/point_blocks.h>
#include <cutwind/operator/operator.h>
#include <deque>

namespace cutwind
{
  /// The user's data as blocks of states. @p values_of gives the values of one
  /// expression at the @p points, which have @p dimension coordinates each.
  /// Throws an InputError where a field is not positive that must be.
  AlignedNumbers
  to_states(
    const EquationKind                                              &kind,
    const Equation                                                  &equation,
    const std::vector<Expression>                                   &data,
    const std::vector<double>                                       &points,
    unsigned int                                                     dimension,
    double                                                           time,
    const std::function<std::vector<double>(std::size_t component)> &values_of);

  /// The states of Problem/Inflow at the points of the open boundary. Nothing
  /// here is collective.
  class OpenStates
  {
  public:
    OpenStates(const ProblemParameters   &problem,
               const Equation            &equation,
               unsigned int               dimension,
               const std::vector<double> &points);

    /// It holds until the next call.
    const AlignedNumbers &
    at(double time);

    /// The sum of the stage's samples, wherever the data is smooth.
    const AlignedNumbers &
    of_stage(const Stage &stage);

    const std::vector<double> &points;
    const std::size_t          n_points;
    bool                       depends_on_time = false;

  private:
    const ProblemParameters          &problem;
    const Equation                   &equation;
    const unsigned int                dimension;
    const std::vector<Expression>     data;
    std::vector<Expression::AtPoints> at_points;

    /// The stages of a step ask for the same few times.
    std::deque<std::pair<double, AlignedNumbers>> recent;
    AlignedNumbers                                combined;
  };

  template <int dim>
  class Space;

  /// Collective. Sets @p result to the L2 projection of the initial state, and
  /// returns the range of each component on this rank.
  template <int dim>
  std::vector<Range>
  project_state(const Space<dim>        &space,
                const Layout            &layout,
                const ProblemParameters &problem,
                const Equation          &equation,
                Vector                  &result,
                SetupReport             &report);
} // namespace cutwind

#endif
