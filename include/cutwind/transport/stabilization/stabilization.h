#ifndef CUTWIND_TRANSPORT_STABILIZATION_STABILIZATION_H
#define CUTWIND_TRANSPORT_STABILIZATION_STABILIZATION_H

#include <cutwind/base/collective.h>
#include <cutwind/base/results.h>

#include <cutwind/input/parameters/stabilization.h>

#include <cutwind/space/patches/levels.h>

#include <cutwind/flow/speeds.h>

#include <cutwind/transport/upwind_form.h>

#include <memory>
#include <string>
#include <vector>

namespace cutwind
{
  struct Redistribution;

  /// What a stabilization is built from.
  template <int dim>
  struct StabilizationInput
  {
    const UpwindForm<dim>         &form;
    const StabilizationParameters &parameters;
    double                         time_step;

    /// c_k, the limit of dt sum_i |beta_i| / h_i on the uncut grid.
    double courant_limit;
  };

  /// The weak form of one method at one time step, as the three workers of
  /// MeshWorker::mesh_loop.
  ///
  /// This base class is the method `none`, whose workers hold the plain upwind
  /// form. A method overrides them to add its terms to the plain ones, or to
  /// replace those. It names the elements on which it does so in band(); on any
  /// other, its workers must give the plain terms, since the vector kernel may
  /// take their place. The workers run on several threads, and each interior
  /// face is visited from both sides. A stabilization is constant once built,
  /// and another step needs a new one.
  template <int dim>
  class Stabilization
  {
  public:
    virtual ~Stabilization() = default;

    /// -int_E u beta.grad w
    virtual void
    cell_worker(const ElementIntegrals<dim> &integrals, CopyData &copy) const;

    /// int_F (beta.n)^+ u w - (beta.n)^- u_neighbor w, on the interior face @p
    /// f.
    virtual void
    face_worker(const ElementIntegrals<dim> &integrals,
                unsigned int                 f,
                CopyData                    &copy) const;

    /// int_F (beta.n)^+ u w - (beta.n)^- g w, and the mass that crosses.
    virtual void
    boundary_worker(const ElementIntegrals<dim> &integrals,
                    unsigned int                 f,
                    CopyData                    &copy) const;

    /// The owned elements whose terms are not the plain ones, and the foreign
    /// elements whose workers add to those, in any order.
    virtual std::vector<ElementId>
    band() const
    {
      return {};
    }

    /// The levels to whose patches the workers refer, if they do.
    virtual const Levels<dim> *
    levels() const
    {
      return nullptr;
    }

    /// The map that must follow each stage, if there is one.
    virtual const Redistribution *
    redistribution() const
    {
      return nullptr;
    }

    /// The share of an element that is stabilized, for the output.
    virtual double
    eta(ElementId) const
    {
      return 0.;
    }

    /// Where the method cannot carry this step, and the factor that it asks
    /// for.
    struct Shortfall
    {
      double    factor  = 1.;
      ElementId element = 0;
    };

    /// It is the same on all ranks.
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

  protected:
    /// The factor on the plain terms that test an element. On a tiny one those
    /// are huge, and a method that subtracted most of them would leave only
    /// round-off.
    virtual double
    plain_weight(ElementId) const
    {
      return 1.;
    }
  };

  /// A row of the table of methods.
  template <int dim>
  struct StabilizationMethod
  {
    std::string name;

    /// Collective.
    std::unique_ptr<Stabilization<dim>> (*create)(
      const StabilizationInput<dim> &);

    /// Whether it is meant to be stable on any cut, and whether the slope
    /// limiters keep the means in range with it.
    bool covers_every_cut;
    bool suits_slope_limiters;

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
