#ifndef CUTWIND_FLOW_MODELS_COMPUTED_FLOW_H
#define CUTWIND_FLOW_MODELS_COMPUTED_FLOW_H

#include <cutwind/mesh/refined_geometry.h>

#include <cutwind/shapes/shapes.h>

#include <cutwind/flow/models/computed_field.h>

namespace cutwind
{
  /// What a flow is computed from, besides its mesh.
  struct FlowInput
  {
    const FlowParameters &parameters;

    /// For the shape on finer grids.
    ShapeInput shape;

    /// The bytes that all ranks together may use.
    double memory;

    /// Whether the rounds go unannounced.
    bool is_quiet = false;

    /// Whether a viscous flow keeps the stresses on its walls.
    bool wants_walls = false;
  };

  /// A flow with an estimate of its error, on a mesh that is refined where that
  /// error is until it meets Flow/Accuracy. Each round solves the equations and
  /// halves the cells that hold most of the misfit. The mesh that it starts
  /// from is left as it is.
  template <int dim>
  class ComputedFlow
  {
  public:
    /// Collective. Throws NoPath if nothing can flow. Sets all of the @p flow's
    /// report that does not depend on balancing, and warns of an error that
    /// stays large. A @p stored solution is one on the unrefined mesh, and is
    /// not refined.
    ComputedFlow(const FlowInput    &input,
                 const Passage<dim> &unrefined,
                 FlowReport         &flow,
                 SetupReport        &report,
                 const State        *stored = nullptr);

    bool
    is_refined() const
    {
      return refined != nullptr;
    }

    /// The last round's passage, which tells its mesh.
    const Passage<dim> &
    passage() const
    {
      return is_refined() ? refined->passage : unrefined;
    }

    /// The element of the unrefined mesh that holds one of that.
    std::optional<ElementId>
    root_of(const ElementId element) const
    {
      return hierarchy.ancestor(passage().geometry.place(element), 0);
    }

  private:
    struct Refined
    {
      Refined(const Hierarchy<dim>             &hierarchy,
              const std::optional<unsigned int> period)
        : shape(hierarchy)
        , geometry(shape)
        , passage(geometry, period)
      {}

      const LeafShape<dim>       shape;
      const RefinedGeometry<dim> geometry;
      const Passage<dim>         passage;
    };

    const Passage<dim>                           unrefined;
    Hierarchy<dim>                               hierarchy;
    std::unique_ptr<const Refined>               refined;
    const typename ComputedField<dim>::WallCache walls;

  public:
    /// Unless it is refined, it may outlive this object.
    std::shared_ptr<ComputedField<dim>> field;
  };

  /// Warns if the last round has missed Flow/Accuracy, or if there is none and
  /// the error is large. It also warns of a Reynolds number that does not suit
  /// the model.
  void
  warn_of_error(const FlowParameters &parameters,
                const FlowReport     &flow,
                SetupReport          &report);
} // namespace cutwind

#endif
