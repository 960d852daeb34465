#ifndef CUTWIND_LAWS_WAVE_LEVELS_H
#define CUTWIND_LAWS_WAVE_LEVELS_H

#include <cutwind/base/collective.h>
#include <cutwind/base/results.h>
#include <cutwind/space/patches/levels.h>

namespace cutwind
{
  /// The levels of a conservation law. Its waves may run any way, so they
  /// depend on the geometry alone: a patch has the rate lambda_max(int phi_i
  /// phi_j) over its boundary, walls included, and bears omega times that of a
  /// whole cell.
  template <int dim>
  class WaveLevels
  {
  public:
    /// Collective. Without @p blends all elements stay alone, and the patches
    /// serve only as groups.
    WaveLevels(const Space<dim>     &space,
               std::optional<double> omega,
               bool                  blends);

    /// One polynomial, and the levels at which it takes part in the scheme.
    struct Life
    {
      /// Null for an element on its own.
      const Patch<dim> *patch;
      double            birth;
      double            end;
    };

    using Lives = std::vector<Life>;

    /// There is a gap after a patch that cannot bear the step. It is a wall for
    /// the neighbours.
    Lives
    lives(ElementId element) const;

    /// The element's last patch, on which the filters act as a whole. It is
    /// null if there is none.
    const Patch<dim> *
    group(ElementId element) const;

    /// The share of an element that is stabilized.
    double
    eta(const ElementId element) const
    {
      return 1. - levels->first_death(element);
    }

    /// Collective. Adds the notes and warnings on thin fluid.
    void
    describe(SetupReport &report, bool is_step_automatic) const;

    const Space<dim>                        &space;
    const bool                               blends;
    const std::unique_ptr<const Levels<dim>> levels;

    /// The share of the uncut grid's step that the patches bear. Fluid that is
    /// thinner still is slowed down, and does not set the step.
    double                  step_factor       = 1.;
    static constexpr double least_step_factor = 0.1;

  private:
    /// Where a patch's life is cut short.
    double
    end_of(const Patch<dim> &patch) const;

    ElementId thinnest = 0;

    /// The ends of the stranded elements that stay alone.
    std::map<ElementId, double> lone_ends;
  };
} // namespace cutwind

#endif
