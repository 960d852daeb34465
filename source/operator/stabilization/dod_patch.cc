#include <cutwind/base/threads.h>

#include <cutwind/geometry/checks.h>

#include <cutwind/operator/stabilization/levels.h>
#include <cutwind/operator/stabilization/methods.h>

#include <algorithm>

namespace cutwind
{
  namespace
  {
    /// The share of one patch G of several cells in
    ///
    ///   K_s(u, w) = a(Pu, Pw) + sum_E int_E beta.grad(Pu) (w - Pw) - (u - Pu)
    ///   beta.grad(Pw)
    ///
    /// and in l(Pw), integrated over the levels s.
    template <int dim>
    class PatchTerms
    {
    public:
      PatchTerms(const UpwindForm<dim> &form,
                 const Levels<dim>     &levels,
                 const Patch<dim>      &patch)
        : form(form)
        , levels(levels)
        , patch(patch)
        , weight(patch.death - patch.birth)
      {
        add_upwind_terms();
        add_cell_terms();
      }

      void
      copy_to(Assembler<dim> &assembler) const
      {
        for (const auto &[cells, block] : blocks)
          assembler.add(cells.first, Column::of_cell(cells.second), 1., block);

        for (const Member &member : patch.members)
          {
            const FaceIntegrals<dim> &boundary =
              form.integrals(member.cell).boundary;
            if (!boundary.outflow.empty())
              for (const auto &[source, fit] : sources)
                assembler.add_outflow(member.cell,
                                      Column::of_cell(source),
                                      weight,
                                      multiply(multiply(first_row(
                                                          boundary.outflow),
                                                        member.in_basis),
                                               fit));

            if (!boundary.upstream.empty())
              {
                const Column load =
                  assembler.boundary_load(member.cell, boundary);
                assembler.add_inflow(member.cell,
                                     load,
                                     weight,
                                     assembler.identity);
                for (const auto &[source, fit] : sources)
                  assembler.add(source,
                                load,
                                -weight,
                                transposed(multiply(member.in_basis, fit)));
              }
          }
      }

    private:
      using Member = typename Patch<dim>::Member;

      /// For each source, the matrix that takes its coefficients to their share
      /// of Pu.
      using Sources = std::map<CellId, Matrix>;

      Sources
      sources_of(const Patch<dim> &other) const
      {
        Sources result;
        for (const Member &member : other.members)
          if (member.is_source)
            accumulate(result[member.cell],
                       form.space.geometry.volume(member.cell) /
                         other.source_volume,
                       transposed(member.in_basis));
        return result;
      }

      /// Adds a term that is given for the test functions of this patch.
      void
      add_rows(const CellId column, const Matrix &block)
      {
        if (!block.empty())
          for (const auto &[source, fit] : sources)
            accumulate(blocks[{source, column}],
                       1.,
                       multiply_transposed(fit, block));
      }

      /// Adds one that is given for the polynomial of this patch.
      void
      add_columns(const CellId row, const Matrix &block)
      {
        if (!block.empty())
          for (const auto &[source, fit] : sources)
            accumulate(blocks[{row, source}], 1., multiply(block, fit));
      }

      /// a(Pu, Pw), in which the faces inside the patch drop out.
      void
      add_upwind_terms()
      {
        Matrix own;
        for (const Member &member : patch.members)
          {
            const CellIntegrals<dim> &integrals = form.integrals(member.cell);
            Matrix                    on_cell   = integrals.transport;
            accumulate(on_cell, 1., integrals.boundary.outflow);
            for (unsigned int f = 0; f < 2 * dim; ++f)
              if (const FaceIntegrals<dim> &face = integrals.faces[f];
                  face.neighbor && !patch.is_inner(member, face))
                {
                  accumulate(on_cell, 1., face.outflow);
                  add_couplings(member, f);
                }
            accumulate(own,
                       weight,
                       multiply_transposed(member.in_basis,
                                           multiply(on_cell, member.in_basis)));
          }

        for (const auto &[source, fit] : sources)
          add_rows(source, multiply(own, fit));
        for (const auto &[first_member, coupling] : from_patches)
          for (const auto &[source, fit] : sources_of(*coupling.first))
            add_rows(source, multiply(coupling.second, fit));
      }

      /// A face term between two patches counts as long as both live.
      void
      add_couplings(const Member &member, const unsigned int f)
      {
        const FaceIntegrals<dim> &face = form.integrals(member.cell).faces[f];
        const CellId              neighbor = *face.neighbor;
        const Matrix              from_neighbor =
          multiply_transposed(member.in_basis, face.upstream);
        const auto overlap = [this](const double birth, const double death) {
          return std::max(0.,
                          std::min(death, patch.death) -
                            std::max(birth, patch.birth));
        };

        // A cell on its own has no terms but the plain ones, so add both
        // directions.
        if (const double alone = overlap(0., levels.first_death(neighbor));
            alone > 0.)
          {
            Matrix incoming;
            Matrix outgoing;
            accumulate(incoming, -alone, from_neighbor);
            accumulate(outgoing,
                       -alone,
                       multiply(form.integrals(neighbor).faces[f ^ 1U].upstream,
                                member.in_basis));
            add_rows(neighbor, incoming);
            add_columns(neighbor, outgoing);
          }

        for (const Patch<dim> *other : levels.history(neighbor))
          if (const double both = overlap(other->birth, other->death);
              other->members.size() > 1 && both > 0. && !from_neighbor.empty())
            {
              auto &coupling =
                from_patches[{other->lowest_cell, other->members.size()}];
              coupling.first = other;
              accumulate(coupling.second,
                         -both,
                         multiply(from_neighbor,
                                  other->find(neighbor)->in_basis));
            }
      }

      /// The sum over E. It is skew, so it adds no energy.
      void
      add_cell_terms()
      {
        if (form.space.degree == 0)
          return;

        // int_E w beta.grad(Pu) for w on each cell, and for Pw.
        std::map<CellId, Matrix> advection;
        Matrix                   on_patch;
        for (const Member &member : patch.members)
          {
            Matrix &on_cell = advection[member.cell];
            accumulate(
              on_cell,
              weight,
              multiply(form.integrals(member.cell).advection_of_monomials,
                       member.in_monomials));
            accumulate(on_patch,
                       1.,
                       multiply_transposed(member.in_basis, on_cell));
          }
        for (const auto &[source, fit] : sources)
          accumulate(advection[source],
                     -1.,
                     multiply_transposed(fit, on_patch));

        for (const auto &[cell, block] : advection)
          {
            Matrix adjoint;
            accumulate(adjoint, -1., transposed(block));
            add_columns(cell, block);
            add_rows(cell, adjoint);
          }
      }

      const UpwindForm<dim> &form;
      const Levels<dim>     &levels;
      const Patch<dim>      &patch;
      const double           weight;
      const Sources          sources = sources_of(patch);

      /// By the lowest cell and the size of the upstream patch, which identify
      /// it alike on all ranks.
      std::map<std::pair<CellId, std::size_t>,
               std::pair<const Patch<dim> *, Matrix>>
                                                  from_patches;
      std::map<std::pair<CellId, CellId>, Matrix> blocks;
    };

    /// A blend of schemes in which groups of cells share a polynomial.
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
        , levels(
            Levels<dim>::build(form,
                               omega * input.courant_limit / input.time_step,
                               fits))
      {
        // No patch may have a weight above its capacity.
        for (const Patch<dim> *patch : levels->stranded)
          if (const double factor = levels->capacity(*patch) / patch->death;
              geometry.is_owned(patch->lowest_cell) &&
              std::pair(factor, patch->lowest_cell) <
                std::pair(worst.factor, worst.cell))
            worst = {factor, patch->lowest_cell};
        const auto [negated, cell] = largest_over_ranks(geometry.communicator(),
                                                        -worst.factor,
                                                        worst.cell);
        worst                      = {-negated, cell};
      }

      double
      eta(const CellId cell) const override
      {
        return 1. - levels->first_death(cell);
      }

      double
      cell_weight(const CellId cell) const override
      {
        return levels->first_death(cell);
      }

      double
      coupling_weight(const CellId cell, const CellId neighbor) const override
      {
        return std::min(cell_weight(cell), cell_weight(neighbor));
      }

      void
      assemble(Assembler<dim> &assembler) const override
      {
        std::vector<const Patch<dim> *> patches;
        for (const Patch<dim> &patch : levels->patches)
          if (patch.members.size() > 1 && patch.death > patch.birth &&
              concerns_this_rank(patch))
            patches.push_back(&patch);

        // In rounds, so that few blocks wait for the assembler at a time.
        constexpr std::size_t round_size = 64;
        for (std::size_t first = 0; first < patches.size(); first += round_size)
          {
            std::vector<std::optional<PatchTerms<dim>>> terms(
              std::min(round_size, patches.size() - first));
            for_each_index(terms.size(), [&](const std::size_t i) {
              terms[i].emplace(form, *levels, *patches[first + i]);
            });
            for (const auto &patch_terms : terms)
              patch_terms->copy_to(assembler);
          }
      }

      typename Stabilization<dim>::Shortfall
      shortfall() const override
      {
        return worst;
      }

      /// Otherwise a small cell loses more than it holds, until the step is so
      /// short that it needs no patch.
      bool
      promises_monotonicity() const override
      {
        return form.space.degree == 0 && !fits && omega <= 1.;
      }

      void
      describe(SetupReport &report) const override
      {
        std::vector<CellId> cells;
        for (const Patch<dim> *pocket : levels->pockets)
          for (const auto &member : pocket->members)
            if (geometry.is_owned(member.cell))
              cells.push_back(member.cell);
        if (const auto where = describe_cells(geometry, cells))
          report.warnings.push_back(
            "The domain has pockets too small for the time step, in " + *where +
            ". The solution moves too slowly there. Refine the mesh if they "
            "matter.");
      }

    private:
      bool
      concerns_this_rank(const Patch<dim> &patch) const
      {
        for (const auto &member : patch.members)
          for (const FaceIntegrals<dim> &face :
               form.integrals(member.cell).faces)
            if (face.neighbor && geometry.is_owned(*face.neighbor))
              return true;
        return false;
      }

      const UpwindForm<dim>                   &form;
      const Geometry<dim>                     &geometry;
      const double                             omega;
      const bool                               fits;
      const std::unique_ptr<const Levels<dim>> levels;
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
