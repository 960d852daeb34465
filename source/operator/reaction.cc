#include <cutwind/base/collective.h>

#include <cutwind/operator/assembler.h>
#include <cutwind/operator/reaction.h>

#include <cutwind/space/element_loop.h>

#include <deal.II/base/mpi.h>

#include <algorithm>

namespace cutwind
{
  bool
  is_trivially(const Expression &expression, const double value)
  {
    return expression.empty() ||
           (expression.polynomial_degree() == 0U &&
            !expression.depends_on_time() &&
            expression.value(Coordinates().data()) == value);
  }

  template <int dim>
  Reaction<dim>::Reaction(const Space<dim>          &space,
                          const Band                &band,
                          const Parameters::Problem &problem,
                          const double               end_time)
    : source_rules(space, problem.source, end_time)
    , space(space)
    , band(band)
    , problem(problem)
    , whole_rule(gauss_rule(space.degree + 2, space.geometry.grid.h))
  {
    if (is_trivially(problem.decay, 0.))
      return;

    std::vector<Range> parts(space.batches.size());
    space.for_each_batch([&](const std::size_t b) {
      const auto               &batch = space.batches[b];
      const std::vector<double> values =
        evaluate(problem.decay,
                 space.geometry.grid.to_global(
                   batch,
                   (space.geometry.is_whole(batch[0]) ? whole_rule :
                                                        space.rule(batch[0]))
                     .points));
      parts[b] = {*std::min_element(values.begin(), values.end()),
                  *std::max_element(values.begin(), values.end())};
    });
    Range own{std::numeric_limits<double>::max(),
              std::numeric_limits<double>::lowest()};
    for (const Range &part : parts)
      own = {std::min(own.min, part.min), std::max(own.max, part.max)};
    decay_range = {
      dealii::Utilities::MPI::min(own.min, space.geometry.communicator()),
      dealii::Utilities::MPI::max(own.max, space.geometry.communicator())};
  }

  template <int dim>
  void
  Reaction<dim>::cell_worker(const ElementId element, CopyData &copy) const
  {
    const Rule<dim> &rule =
      space.geometry.is_whole(element) ? whole_rule : space.rule(element);
    const std::vector<Point<dim>> points =
      space.geometry.grid.to_global(element, rule.points);
    const Matrix values = space.basis(element).values(rule.points);
    const auto   add =
      [&](const Operand column, const double factor, const Matrix &block) {
        copy.add(Operand::of(element), column, -factor, block);
        copy.book(Budget::production_entry, column, factor, block);
      };

    if (decay_range.min == decay_range.max)
      add(Operand::of(element),
          -decay_range.min * space.geometry.volume(element),
          copy.identity());
    else
      {
        std::vector<double> weights = evaluate(problem.decay, points);
        for (std::size_t q = 0; q < weights.size(); ++q)
          weights[q] *= rule.weights[q];
        add(Operand::of(element), -1., integrate(values, weights, values));
      }
    if (!is_trivially(problem.source, 0.))
      {
        const auto sampling = source_rules.in_element(element).value_or(
          typename DataRules<dim>::Sampling{
            points, weighted_transpose(values, rule.weights)});

        // This throws if the source is not finite, which the stages would not.
        evaluate(problem.source, sampling.points);
        add(copy.make_load(sampling.points, sampling.moments),
            1.,
            copy.identity());
      }
  }

  template <int dim>
  Blocks
  Reaction<dim>::assemble(const std::vector<ElementId> &wanted) const
  {
    const std::vector<ElementId> &all  = space.geometry.owned_elements();
    const auto                    bind = [this](const ElementId element) {
      const auto no_terms = [](unsigned int, CopyData &) {};
      return Workers{[this, element](CopyData &copy) {
                       cell_worker(element, copy);
                     },
                     no_terms,
                     no_terms};
    };
    Assembler<dim> assembler(space, nullptr);
    collectively(space.geometry.communicator(), [&]() {
      loop_over_elements(space, all, bind, [&assembler](const CopyData &copy) {
        assembler.add(copy);
      });
    });

    std::vector<ElementId> rows;
    std::set_union(wanted.begin(),
                   wanted.end(),
                   band.irregular.begin(),
                   band.irregular.end(),
                   std::back_inserter(rows));
    return std::move(assembler).finish(
      decay_range.min == decay_range.max ? rows : all);
  }

  template <int dim>
  kernels::Stencil
  Reaction<dim>::stencil() const
  {
    kernels::Stencil result;
    for (unsigned int mode = 0; mode < space.n_modes; ++mode)
      result.terms.push_back({{kernels::Stencil::own, mode, -decay_range.min}});
    return result;
  }

  template class Reaction<1>;
  template class Reaction<2>;
  template class Reaction<3>;
} // namespace cutwind
