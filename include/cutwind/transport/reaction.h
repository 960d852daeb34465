#ifndef CUTWIND_TRANSPORT_REACTION_H
#define CUTWIND_TRANSPORT_REACTION_H

#include <cutwind/base/results.h>

#include <cutwind/input/parameters/problem.h>

#include <cutwind/space/band.h>
#include <cutwind/space/rough/data_rules.h>

#include <cutwind/flow/velocity.h>

#include <cutwind/operator/blocks.h>
#include <cutwind/operator/kernels/stencil.h>

namespace cutwind
{
  /// Whether an expression is left empty, or is plainly this constant.
  bool
  is_trivially(const Expression &expression, double value);

  /// The terms f - lambda u. The source f is the data of their loads.
  template <int dim>
  class Reaction
  {
  public:
    /// Collective.
    Reaction(const Space<dim>        &space,
             const Band              &band,
             const ProblemParameters &problem,
             double                   end_time);

    /// Collective. With rows for the elements in the sorted list @p wanted, and
    /// for all that stencil() does not cover.
    Blocks
    assemble(const std::vector<ElementId> &wanted = {}) const;

    kernels::Stencil
    stencil() const;

    /// Collective. Warns of features that are too thin to be integrated, and of
    /// layers of decay that the polynomials cannot follow.
    void
    describe(const Velocity<dim> &velocity, SetupReport &report) const;

    /// The range of lambda at the quadrature points.
    Range decay_range;

  private:
    /// The points at which an element reads some data.
    typename DataRules<dim>::Sampling
    sampling(const DataRules<dim> &rules, ElementId element) const;

    /// Whether the decay fills only a part of the element, and yet takes over
    /// a fifth of the tracer while that crosses the cell.
    bool
    has_strong_layer(const Velocity<dim> &velocity, ElementId element) const;

    void
    cell_worker(ElementId element, CopyData &copy) const;

    const Space<dim>        &space;
    const Band              &band;
    const ProblemParameters &problem;
    const double             end_time;
    const Rule<dim>          whole_rule;
    const DataRules<dim>     source_rules;
    const DataRules<dim>     decay_rules;
  };
} // namespace cutwind

#endif
