#include <cutwind/base/activity.h>
#include <cutwind/base/sorted.h>
#include <cutwind/base/threads.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/stabilization/methods.h>

#include <algorithm>

namespace cutwind
{
  namespace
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
      rate(const Patch<dim> &patch) const override
      {
        double       outflow = 0.;
        const Matrix traces  = patch.mean_of([&](const auto &member) {
          Matrix sum;
          for (const FaceIntegrals<dim> &face :
               form.integrals(member.element).faces)
            if (!patch.is_inner(member, face.face))
              {
                accumulate(sum, 1., face.inflow);
                accumulate(sum, 1., face.outflow);
                outflow += face.outflow.empty() ? 0. : face.outflow(0, 0);
              }
          return sum;
        });

        // For k = 0 that is the mean of inflow and outflow, which differ beside
        // an inexact wall. Monotonicity rests on the outflow.
        const unsigned int k = form.space.degree;
        return std::max(largest_eigenvalue(traces) / ((k + 1) * (k + 2)),
                        k == 0 ? outflow / patch.donor_volume : 0.);
      }

      /// A film between two open boundaries, which the flow crosses. No union
      /// would slow it, and it holds next to nothing.
      bool
      is_sliver(const ElementId element) const override
      {
        const Geometry<dim> &geometry = form.space.geometry;
        const auto           is_thin  = [&](const ElementId e) {
          return geometry.volume_fraction(e) < 1e-2;
        };
        if (!is_thin(element))
          return false;
        std::array<double, 2> fluxes = {};
        for (const FaceIntegrals<dim> &face : form.integrals(element).faces)
          {
            if (face.face.is_interior() && !is_thin(face.face.neighbor))
              return false;
            for (const Matrix *flow : {&face.inflow, &face.outflow})
              fluxes[face.face.is_interior() ? 0 : 1] +=
                flow->empty() ? 0. : (*flow)(0, 0);
          }
        return fluxes[0] < 0.2 * fluxes[1];
      }

      /// The integrals are the dear part, so all threads compute them ahead.
      void
      prepare(const std::vector<ElementId> &seeds,
              const unsigned int            distance) const override
      {
        form.velocity.fetch(distance + 1);
        Activity activity("Integrating on the cut cells");
        collectively(form.space.geometry.communicator(), [&]() {
          for_each_range(seeds.size(),
                         16,
                         [&](const std::size_t begin, const std::size_t end) {
                           for (std::size_t s = begin; s < end; ++s)
                             for (const FaceIntegrals<dim> &face :
                                  form.integrals(seeds[s]).faces)
                               if (face.face.is_interior())
                                 form.integrals(face.face.neighbor);
                           activity.advance((seeds.size() + 15) / 16);
                         });
        });
      }

    private:
      const UpwindForm<dim> &form;
    };

    /// A blend of schemes in which groups of elements share a polynomial. With
    /// P = P_s,
    ///
    ///   K_s(u, w) = a(Pu, Pw)
    ///     + sum_E int_E beta.grad(Pu) (w - Pw) - (u - Pu) beta.grad(Pw),
    ///
    /// and K_s(u, w) + l(Pw) is integrated over the levels s.
    template <int dim>
    class DodPatch : public Stabilization<dim>
    {
    public:
      explicit DodPatch(const StabilizationInput<dim> &input)
        : form(input.form)
        , geometry(form.space.geometry)
        , omega(input.parameters.omega.value_or(1.))
        , fits(input.parameters.patch_sources ?
                 *input.parameters.patch_sources ==
                   Parameters::PatchSources::fit :
                 form.space.degree > 0)
        , blend(
            Levels<dim>::build(form.space,
                               AdvectionRates<dim>(form),
                               omega * input.courant_limit / input.time_step,
                               fits))
      {
        // No patch may live past its capacity.
        Largest negated{-1., 0};
        for (const Patch<dim> *patch : blend->stranded)
          if (geometry.is_owned(patch->lowest_element))
            negated.include(
              {-blend->capacity(*patch) / patch->death, patch->lowest_element});
        negated = negated.over_ranks(geometry.communicator());
        worst   = {-negated.value, negated.element};
      }

      /// The volume term of a(Pu, Pw), and the sum over E. That sum is skew, so
      /// it adds no energy.
      void
      cell_worker(const ElementIntegrals<dim> &integrals,
                  CopyData                    &copy) const override
      {
        blend->blend(integrals.element, integrals.transport, copy);

        const auto add_skew = [&copy](const Operand w,
                                      const Operand u,
                                      const double  factor,
                                      const Matrix &block) {
          copy.add(w, u, factor, block);
          copy.add(u, w, -factor, transposed(block));
        };
        for (const auto &life : blend->lives(integrals.element))
          if (life.member != nullptr && form.space.degree > 0)
            {
              // int_E w beta.grad(Pu)
              const Matrix advection =
                multiply(integrals.advection_of_monomials,
                         life.member->in_monomials);
              const double weight = life.death - life.birth;
              add_skew(Operand::of(integrals.element),
                       life.polynomial,
                       weight,
                       advection);
              add_skew(life.polynomial,
                       life.polynomial,
                       -weight,
                       life.in_rows(advection));
            }
      }

      /// The upwind coupling between two patches, for as long as both live.
      void
      face_worker(const ElementIntegrals<dim> &integrals,
                  const unsigned int           f,
                  CopyData                    &copy) const override
      {
        const FaceIntegrals<dim> &face = integrals.faces[f];
        Matrix                    from_neighbor;
        accumulate(from_neighbor, -1., face.upstream);
        blend->blend(integrals.element,
                     face.face.neighbor,
                     face.outflow,
                     from_neighbor,
                     copy);

        // Above the level at which a sliver dies, its faces are an open
        // boundary with its values as the data.
        const Operand sliver = Operand::of(face.face.neighbor);
        const double  end    = blend->lives(face.face.neighbor).back().death;
        for (const auto &life : blend->lives(integrals.element))
          if (const double rest = life.death - std::max(life.birth, end);
              rest > 0.)
            {
              copy.add(life.polynomial,
                       sliver,
                       rest,
                       life.in_rows(from_neighbor));
              copy.book(Budget::inflow_entry(Boundary::embedded_part),
                        sliver,
                        rest,
                        face.upstream);
              copy.book(Budget::outflow_entry(Boundary::embedded_part),
                        life.polynomial,
                        rest,
                        life.in_columns(first_row(face.outflow)));
            }
      }

      /// The outflow of Pu, and the inflow l(Pw).
      void
      boundary_worker(const ElementIntegrals<dim> &integrals,
                      const unsigned int           f,
                      CopyData                    &copy) const override
      {
        const FaceIntegrals<dim> &face  = integrals.faces[f];
        const auto                lives = blend->lives(integrals.element);
        blend->blend(integrals.element, face.outflow, copy);
        for (const auto &life : lives)
          copy.book(Budget::outflow_entry(face.face.part),
                    life.polynomial,
                    life.death - life.birth,
                    life.in_columns(first_row(face.outflow)));
        if (face.upstream.empty())
          return;

        // What enters a dead patch leaves it at once.
        const Operand data = copy.make_load(face.inflow_points, face.upstream);
        for (const unsigned int entry :
             {Budget::inflow_entry(face.face.part),
              Budget::outflow_entry(Boundary::embedded_part)})
          copy.book(entry, data, 1. - lives.back().death, copy.identity());
        for (const auto &life : lives)
          {
            copy.add(life.polynomial,
                     data,
                     life.birth - life.death,
                     life.in_rows(copy.identity()));
            copy.book(Budget::inflow_entry(face.face.part),
                      data,
                      life.death - life.birth,
                      copy.identity());
          }
      }

      /// The members of patches, the elements downstream of them, and all
      /// beside a sliver.
      std::vector<ElementId>
      band() const override
      {
        std::vector<ElementId> elements = blend->members_near_owned();
        for (std::size_t m = 0, n_members = elements.size(); m < n_members; ++m)
          for (const FaceIntegrals<dim> &face :
               form.integrals(elements[m]).faces)
            if (face.face.is_interior() &&
                (!face.outflow.empty() ||
                 contains(blend->slivers, elements[m])) &&
                geometry.is_owned(face.face.neighbor))
              elements.push_back(face.face.neighbor);
        return elements;
      }

      const Levels<dim> *
      levels() const override
      {
        return blend.get();
      }

      double
      eta(const ElementId element) const override
      {
        return 1. - blend->first_death(element);
      }

      typename Stabilization<dim>::Shortfall
      shortfall() const override
      {
        return worst;
      }

      /// With a fit or a larger omega, a small element loses more than it
      /// holds, until the step is so short that it needs no patch.
      bool
      promises_monotonicity() const override
      {
        return form.space.degree == 0 && !fits && omega <= 1.;
      }

      void
      describe(SetupReport &report) const override
      {
        std::vector<ElementId> elements;
        for (const Patch<dim> *pocket : blend->pockets)
          for (const auto &member : pocket->members)
            if (geometry.is_owned(member.element))
              elements.push_back(member.element);
        if (const auto where = describe_cells(geometry, elements))
          report.warnings.push_back(
            "The domain has pockets too small for the time step, in " + *where +
            ". The solution moves too slowly there. Refine the mesh if they "
            "matter.");

        elements.clear();
        std::copy_if(blend->slivers.begin(),
                     blend->slivers.end(),
                     std::back_inserter(elements),
                     [this](const ElementId element) {
                       return geometry.is_owned(element);
                     });
        if (const auto where = describe_cells(geometry, elements))
          report.notes.push_back(
            "The flow crosses a sliver of next to no volume in " + *where +
            ". It does not set the step, so the solution within it lags by "
            "about one.");
      }

    private:
      const UpwindForm<dim>                   &form;
      const Geometry<dim>                     &geometry;
      const double                             omega;
      const bool                               fits;
      const std::unique_ptr<const Levels<dim>> blend;
      typename Stabilization<dim>::Shortfall   worst;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_dod_patch(const StabilizationInput<dim> &input)
  {
    return std::make_unique<DodPatch<dim>>(input);
  }

  template std::unique_ptr<Stabilization<1>>
  make_dod_patch(const StabilizationInput<1> &);
  template std::unique_ptr<Stabilization<2>>
  make_dod_patch(const StabilizationInput<2> &);
  template std::unique_ptr<Stabilization<3>>
  make_dod_patch(const StabilizationInput<3> &);
} // namespace cutwind
