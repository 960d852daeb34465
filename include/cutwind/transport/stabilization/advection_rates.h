#ifndef CUTWIND_TRANSPORT_STABILIZATION_ADVECTION_RATES_H
#define CUTWIND_TRANSPORT_STABILIZATION_ADVECTION_RATES_H

#include <cutwind/space/patches/levels.h>

#include <cutwind/transport/upwind_form.h>

namespace cutwind
{
  /// The rate of a patch is lambda_max(S) / ((k + 1)(k + 2)), where S_ij =
  /// int |beta.n| phi_i phi_j over its boundary, and the phi_i are
  /// orthonormal over its donors. On a 1D cell that is beta / h.
  template <int dim>
  class AdvectionRates : public Rates<dim>
  {
  public:
    explicit AdvectionRates(const UpwindForm<dim> &form)
      : form(form)
    {}

    double
    rate(const Patch<dim> &patch) const override;

    /// A film between two open boundaries, which the flow crosses. No union
    /// would slow it, and it holds next to nothing.
    bool
    is_sliver(ElementId element) const override;

    /// The integrals are the dear part, so all threads compute them ahead.
    void
    prepare(const std::vector<ElementId> &seeds,
            unsigned int                  distance) const override;

    /// The neighbours into which some flow leaves an element.
    std::vector<ElementId>
    downstream(ElementId element) const;

  private:
    /// What an element's faces add to S, in its own basis.
    struct Traces
    {
      struct OnFace
      {
        /// On the domain's boundary it is the element itself.
        ElementId neighbor;
        double    outflow;
      };
      std::vector<OnFace> faces;

      /// The lower triangle of each face's matrix in turn.
      std::vector<double> triangles;
    };

    const Traces &
    traces(ElementId element) const;

    const UpwindForm<dim> &form;
    Cache<Traces>          cache;
  };
} // namespace cutwind

#endif
