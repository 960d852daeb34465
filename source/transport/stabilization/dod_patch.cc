#include <cutwind/base/sorted.h>

#include <cutwind/mesh/checks.h>

#include <cutwind/transport/stabilization/advection_rates.h>
#include <cutwind/transport/stabilization/methods.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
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
      DodPatch(const StabilizationInput<dim> &input,
               const AdvectionRates<dim>     &rates)
        : form(input.form)
        , geometry(form.space.geometry)
        , omega(input.parameters.omega.value_or(1.))
        , fits(input.parameters.patch_sources ?
                 *input.parameters.patch_sources ==
                   StabilizationParameters::PatchSources::fit :
                 form.space.degree > 0)
        , patch_levels(
            Levels<dim>::build(form.space,
                               rates,
                               omega * input.courant_limit / input.time_step,
                               fits))
      {
        // The members of patches, the elements downstream of them, and all
        // beside a sliver.
        changed = patch_levels->members_near_owned();
        for (std::size_t m = 0, n_members = changed.size(); m < n_members; ++m)
          for (const ElementId neighbor : rates.downstream(changed[m]))
            if (geometry.is_owned(neighbor))
              changed.push_back(neighbor);
        for (const ElementId sliver : patch_levels->slivers)
          for (const Face<dim> &face : geometry.faces(sliver))
            if (face.is_interior() && geometry.is_owned(face.neighbor))
              changed.push_back(face.neighbor);
        sort_unique(changed);
        changed.shrink_to_fit();

        // No patch may live past its capacity.
        std::tie(worst.factor, worst.element) = patch_levels->shortfall();
      }

      /// The volume term of a(Pu, Pw), and the sum over E. That sum is skew, so
      /// it adds no energy.
      void
      cell_worker(const ElementIntegrals<dim> &integrals,
                  CopyData                    &copy) const override
      {
        patch_levels->blend(integrals.element, integrals.transport, copy);

        const auto add_skew = [&copy](const Operand w,
                                      const Operand u,
                                      const double  factor,
                                      const Matrix &block) {
          copy.add(w, u, factor, block);
          copy.add(u, w, -factor, transposed(block));
        };
        for (const auto &life : patch_levels->lives(integrals.element))
          if (life.member != nullptr && form.space.degree > 0)
            {
              // int_E w beta.grad(Pu)
              const Matrix advection =
                multiply(integrals.advection_of_monomials,
                         life.member->fit->in_monomials);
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
        patch_levels->blend(integrals.element,
                            face.face.neighbor,
                            face.outflow,
                            from_neighbor,
                            copy);

        // Above the level at which a sliver dies, its faces are an open
        // boundary with its values as the data.
        const Operand sliver = Operand::of(face.face.neighbor);
        const double end = patch_levels->lives(face.face.neighbor).back().death;
        for (const auto &life : patch_levels->lives(integrals.element))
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
        const FaceIntegrals<dim> &face = integrals.faces[f];
        const auto lives               = patch_levels->lives(integrals.element);
        patch_levels->blend(integrals.element, face.outflow, copy);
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

      std::vector<ElementId>
      band() const override
      {
        return changed;
      }

      const Levels<dim> *
      levels() const override
      {
        return patch_levels.get();
      }

      double
      eta(const ElementId element) const override
      {
        return 1. - patch_levels->first_death(element);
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
        for (const Patch<dim> *pocket : patch_levels->pockets)
          for (const auto &member : pocket->members)
            if (geometry.is_owned(member.element))
              elements.push_back(member.element);
        if (const auto where = describe_cells(geometry, elements))
          report.warnings.push_back(
            "The domain has pockets too small for the time step, in " + *where +
            ". The solution moves too slowly there. Refine the mesh if they "
            "matter.");

        elements.clear();
        std::copy_if(patch_levels->slivers.begin(),
                     patch_levels->slivers.end(),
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
      const std::unique_ptr<const Levels<dim>> patch_levels;
      typename Stabilization<dim>::Shortfall   worst;
      std::vector<ElementId>                   changed;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Stabilization<dim>>
  make_dod_patch(const StabilizationInput<dim> &input)
  {
    return std::make_unique<DodPatch<dim>>(input,
                                           AdvectionRates<dim>(input.form));
  }

  CUTWIND_INSTANTIATE_FUNCTION(make_dod_patch);
} // namespace cutwind
