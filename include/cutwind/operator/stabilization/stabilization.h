#ifndef CUTWIND_OPERATOR_STABILIZATION_STABILIZATION_H
#define CUTWIND_OPERATOR_STABILIZATION_STABILIZATION_H

#include <cutwind/base/results.h>

#include <cutwind/operator/assembler.h>
#include <cutwind/operator/velocity_checks.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cutwind
{
  /// What a stabilization is built from.
  template <int dim>
  struct StabilizationInput
  {
    const UpwindForm<dim>           &form;
    const Parameters::Stabilization &parameters;
    double                           time_step;

    /// c_k, the limit of dt sum_i |beta_i| / h_i on the uncut grid.
    double courant_limit;
  };

  /// A stabilization for one time step. This base class is the method `none`.
  ///
  /// It adds terms to the plain scheme, and may scale the plain terms. On a
  /// tiny cell those are huge, and subtracting most of them would leave only
  /// round-off.
  template <int dim>
  class Stabilization
  {
  public:
    virtual ~Stabilization() = default;

    /// The share of a cell that is stabilized, for the output.
    virtual double
    eta(CellId) const
    {
      return 0.;
    }

    /// The factor on the plain terms of a cell's own unknowns and inflow data.
    virtual double
    cell_weight(CellId) const
    {
      return 1.;
    }

    /// The factor on the plain term by which a cell receives from a neighbour.
    virtual double
    coupling_weight(const CellId cell, CellId) const
    {
      return cell_weight(cell);
    }

    /// Adds the method's terms. It must add to each cell whose weights are
    /// not 1.
    virtual void
    assemble(Assembler<dim> &) const
    {}

    /// Where the method cannot carry this step, and the factor that it asks
    /// for.
    struct Shortfall
    {
      double factor = 1.;
      CellId cell   = 0;
    };

    /// The same on all ranks.
    virtual Shortfall
    shortfall() const
    {
      return {};
    }

    /// Whether the automatic step is lowered until an Euler step is monotone.
    virtual bool
    promises_monotonicity() const
    {
      return false;
    }

    /// Collective. Adds what the user should know.
    virtual void
    describe(SetupReport &) const
    {}
  };

  /// A row of the table of methods.
  template <int dim>
  struct StabilizationMethod
  {
    std::string name;

    /// Collective.
    std::unique_ptr<Stabilization<dim>> (*create)(
      const StabilizationInput<dim> &);

    /// The step if the user gives none. Null for 0.9 of the background step.
    double (*default_step)(const Tensor<1, dim> &h,
                           unsigned int          degree,
                           const Speeds &) = nullptr;
  };

  /// The first is the default.
  template <int dim>
  const std::vector<StabilizationMethod<dim>> &
  stabilization_methods();
} // namespace cutwind

#endif
