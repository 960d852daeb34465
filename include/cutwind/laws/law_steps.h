#ifndef CUTWIND_LAWS_LAW_STEPS_H
#define CUTWIND_LAWS_LAW_STEPS_H

#include <cutwind/input/parameters.h>
#include <cutwind/laws/waves.h>
#include <cutwind/time/integrator.h>

namespace cutwind
{
  /// The scheme that the parameters name. `auto` is
  /// strong-stability-preserving, as the filters need. Without those it has
  /// three stages at degree 1, since two let smooth waves gain energy.
  const Scheme &
  law_scheme(const Parameters &parameters);

  /// Chooses each step of a conservation law by its waves. All members are
  /// collective.
  class LawSteps
  {
  public:
    /// The patches bear @p step_factor of the uncut grid's step.
    LawSteps(const Parameters  &parameters,
             const Equation    &equation,
             const PointStates &states,
             OpenStates        &open,
             double             step_factor);

    /// Sets the members below for the step from this @p time.
    void
    plan(const Vector &solution, double time);

    const Scheme &scheme;

    /// The step, the uncut grid's limit for the same waves, and where they are
    /// fastest.
    double    length  = 0.;
    double    limit   = 0.;
    ElementId fastest = 0;

    /// A shorter step has collapsed: the waves in the data cannot explain it.
    double
    shortest() const
    {
      return 1e-3 * for_data;
    }

  private:
    /// Shortens the step from this @p time until it cannot pass over a feature
    /// of the inflow data.
    void
    follow_inflow(double time);

    /// Lowers the limit for some @p waves, and returns the step for those
    /// alone.
    double
    heed(const Largest &waves);

    const Parameters  &parameters;
    const Equation    &equation;
    const PointStates &states;
    OpenStates        &open;
    const double       share;

    /// The shortest step that the initial or the inflow data has asked for.
    double                 for_data = HUGE_VAL;
    std::optional<Largest> steady_inflow;
  };
} // namespace cutwind

#endif
