#include <cutwind/base/activity.h>
#include <cutwind/base/dimensions.h>
#include <cutwind/base/exceptions.h>
#include <cutwind/base/spelling.h>
#include <cutwind/flow/models/picard_iteration.h>
#include <cutwind/linalg/anderson.h>
#include <cutwind/linalg/dense.h>

namespace cutwind
{
  namespace
  {
    /// The coefficients of one node, as a column.
    Matrix
    column_of(const NodeVector &vector,
              const std::size_t node,
              const std::size_t size)
    {
      return {size, 1, vector.begin() + node * size};
    }

    double
    dot(const Matrix &a, const Matrix &b)
    {
      return multiply_transposed(a, b)(0, 0);
    }

    /// The inlets' rate over their pressure above the outlets'.
    double
    overall_conductance(const std::vector<double> &pressures,
                        const std::vector<double> &rates)
    {
      double inflow = 0.;
      double power  = 0.;
      for (std::size_t n = 0; n < rates.size(); ++n)
        {
          inflow += std::max(rates[n], 0.);
          power += (pressures[n] - pressures.back()) * rates[n];
        }
      return inflow * inflow / std::abs(power);
    }
  } // namespace

  template <int dim>
  PicardIteration<dim>::PicardIteration(StokesSystem<dim>         &stokes,
                                        const OpeningNetwork      &network,
                                        const Expression          &profile,
                                        const NodeVectors         &start,
                                        const std::vector<double> &pressures)
    : solution(start)
    , inflow(solution.block(0))
    , system(stokes)
    , mesh(system.mesh)
    , network(network)
    , n_inlets(mesh.space.geometry.boundary.n_inlets)
    , n_fixed(n_inlets > 0 ? network.n_inlet_groups : 0)
    , controls(network.size(), 1.)
    , unit_rates(network.size(), 1.)
    , carried(mesh.nodes, system.n, system.n)
    , residual(solution)
  {
    // While the scales are 1, the inlets' rates are those of `inflow`.
    const std::vector<double> stokes_rates = observe(solution).rates;
    stokes_conductance = overall_conductance(pressures, stokes_rates);
    if (!profile.empty())
      fit_profile();
    unit_rates = network.by_group(observe(solution).rates);

    for (std::size_t n = 0; n < pressures.size(); ++n)
      controls[network.group_of[n]] = pressures[n];
    for (unsigned int g = 0; g < n_fixed; ++g)
      {
        controls[g] = network.conditions[g].rate.value_or(
          network.by_group(stokes_rates)[g]);
        if (!profile.empty() && controls[g] != 0. && !(unit_rates[g] > 0.))
          throw InputError(
            profile.name() + ": its mean over " +
            quote(mesh.space.geometry.boundary.named[g].text) +
            " is not positive. It gives the velocity into the fluid.");
      }

    stokes.fix_inlets();
    solver.emplace(system);
  }

  template <int dim>
  void
  PicardIteration<dim>::fit_profile()
  {
    std::map<unsigned int, std::pair<Matrix, Matrix>> equations;
    for (const auto &[place, terms] : system.openings)
      if (place.second < n_inlets)
        {
          accumulate(equations[place.first].first, 1., terms.mass);
          accumulate(equations[place.first].second, -1., terms.profile);
        }
    for (auto &[node, equation] : equations)
      {
        // A face does not determine the whole polynomial.
        Matrix &mass = equation.first;
        mass.diagadd(1e-9 * mass.linfty_norm());
        mass.gauss_jordan();
        Matrix fit = multiply(mass, equation.second);
        std::copy(fit.begin(),
                  fit.end(),
                  inflow.begin() + std::size_t{node} * dim * system.n);
      }
  }

  template <int dim>
  std::vector<double>
  PicardIteration<dim>::scales() const
  {
    std::vector<double> result(n_inlets);
    for (unsigned int i = 0; i < n_inlets; ++i)
      if (const unsigned int group = network.group_of[i];
          unit_rates[group] != 0.)
        result[i] = controls[group] / unit_rates[group];
    return result;
  }

  template <int dim>
  typename PicardIteration<dim>::Openings
  PicardIteration<dim>::observe(const NodeVectors &flow) const
  {
    const std::size_t         size    = std::size_t{dim} * system.n;
    const std::vector<double> factors = scales();
    Openings seen{std::vector<double>(network.group_of.size()), {}};
    seen.rates                = seen.pressures;
    std::vector<double> areas = seen.rates;
    for (const auto &[place, terms] : system.openings)
      if (const auto [node, opening] = place; opening < n_inlets)
        {
          // The stress is p - d_n u + 2 C (u - g).
          const double rate =
            -factors[opening] *
            dot(terms.velocity, column_of(inflow, node, size));
          seen.rates[opening] += rate;
          seen.pressures[opening] +=
            dot(terms.pressure,
                column_of(flow.block(1), node, system.n_pressure)) +
            dot(terms.stress, column_of(flow.block(0), node, size)) +
            2. * mesh.trace_constants[node] * rate;
          areas[opening] += terms.pressure(0, 0);
        }
      else
        seen.rates[opening] -=
          dot(terms.velocity, column_of(flow.block(0), node, size));

    // Round a period, the rate is the mean of those through all sections.
    for (std::size_t node = 0; node < mesh.nodes.n_owned() && n_inlets == 0;
         ++node)
      for (std::size_t c = 0; c < dim; ++c)
        seen.rates[0] +=
          system.drive[c] * mesh.volumes[node] *
          flow.block(0).local_element(node * size + c * system.n);
    if (n_inlets == 0)
      seen.rates[1] = -seen.rates[0];

    for (std::vector<double> *sums : {&seen.pressures, &seen.rates, &areas})
      dealii::Utilities::MPI::sum(*sums, mesh.nodes.communicator, *sums);
    for (std::size_t n = 0; n < areas.size(); ++n)
      seen.pressures[n] =
        n >= n_inlets ?
          controls[network.group_of[n]] :
          (areas[n] > 0. ? seen.pressures[n] / areas[n] :
                           network.conditions[network.group_of[n]].pressure);
    return seen;
  }

  template <int dim>
  NodeVectors
  PicardIteration<dim>::load() const
  {
    std::vector<double> pressures(network.group_of.size());
    for (std::size_t n = n_inlets; n < pressures.size(); ++n)
      pressures[n] = controls[network.group_of[n]];
    NodeVectors result = system.make_vectors();
    result.block(0)    = system.force(pressures);

    const std::size_t         size    = std::size_t{dim} * system.n;
    const std::vector<double> factors = scales();
    for (const auto &[place, terms] : system.openings)
      if (const auto [node, opening] = place; opening < n_inlets)
        {
          const double *const data = inflow.begin() + node * size;
          add_product(result.block(0).begin() + node * size,
                      factors[opening],
                      terms.load.begin(),
                      data,
                      size,
                      size,
                      1);
          add_product(result.block(1).begin() +
                        std::size_t{node} * system.n_pressure,
                      factors[opening],
                      data,
                      terms.mixed.begin(),
                      1,
                      size,
                      system.n_pressure);
        }
    return result;
  }

  template <int dim>
  std::vector<double>
  PicardIteration<dim>::correct_controls(Openings seen)
  {
    // A rough solution loses some mass, which a resistance would magnify.
    const double lost =
      std::accumulate(seen.rates.begin(), seen.rates.end(), 0.);
    double leaving = 0.;
    for (std::size_t n = n_inlets; n < seen.rates.size(); ++n)
      leaving += std::abs(seen.rates[n]);
    for (std::size_t n = n_inlets; n < seen.rates.size(); ++n)
      seen.rates[n] -= lost * std::abs(seen.rates[n]) / leaving;


    std::vector<double> pressures(network.size());
    for (std::size_t n = 0; n < seen.pressures.size(); ++n)
      pressures[network.group_of[n]] = seen.pressures[n];

    // Inertia makes the domain resist more than its network says.
    const double ease = std::min(
      overall_conductance(seen.pressures, seen.rates) / stokes_conductance, 1.);
    std::vector<double> changes =
      network.correction(pressures, network.by_group(seen.rates), ease);
    level = changes.back();
    for (double &change : changes)
      change -= level;
    std::vector<double> result = changes;
    for (unsigned int g = 0; g < n_fixed; ++g)
      result[g] = network.conditions[g].rate ?
                    0. :
                    ease * std::inner_product(changes.begin(),
                                              changes.end(),
                                              &network.conductances(g, 0),
                                              0.);
    return result;
  }

  template <int dim>
  typename PicardIteration<dim>::Numbers
  PicardIteration<dim>::joined(const NodeVectors         &flow,
                               const std::vector<double> &of_groups)
  {
    Numbers all(flow.block(0).locally_owned_size() +
                flow.block(1).locally_owned_size() + of_groups.size());
    auto   *next =
      std::copy(flow.block(0).begin(), flow.block(0).end(), std::begin(all));
    std::copy(of_groups.begin(),
              of_groups.end(),
              std::copy(flow.block(1).begin(), flow.block(1).end(), next));
    return all;
  }

  template <int dim>
  void
  PicardIteration<dim>::take(const Numbers &unknowns)
  {
    const double *next = std::begin(unknowns);
    for (unsigned int b = 0; b < 2; ++b)
      for (double &value : solution.block(b))
        value = *next++;
    controls.assign(next, std::end(unknowns));
  }

  template <int dim>
  typename PicardIteration<dim>::Numbers
  PicardIteration<dim>::weights() const
  {
    NodeVectors of_flow = system.make_vectors();
    for (unsigned int i = 0; i < of_flow.block(0).locally_owned_size(); ++i)
      of_flow.block(0).local_element(i) = mesh.volumes[i / (dim * system.n)];
    NodeVector weighted = of_flow.block(0);
    weighted.scale(solution.block(0));
    of_flow /= weighted * solution.block(0);

    // A pressure counts by the rate that it drives.
    double total = 0.;
    for (const double rate : observe(solution).rates)
      total += std::abs(rate) / 2.;
    std::vector<double> of_groups(controls.size());
    for (unsigned int g = 0; g < controls.size(); ++g)
      of_groups[g] =
        std::pow((g < n_fixed ? 1. : network.conductances(g, g)) / total, 2) /
        dealii::Utilities::MPI::n_mpi_processes(mesh.nodes.communicator);
    return joined(of_flow, of_groups);
  }

  template <int dim>
  typename PicardIteration<dim>::Numbers
  PicardIteration<dim>::step(const double density)
  {
    NodeVectors right_hand_side = load();
    if (density > 0.)
      {
        if (!convection)
          convection.emplace(mesh);
        convection->assemble(density,
                             solution.block(0),
                             inflow,
                             scales(),
                             carried,
                             right_hand_side.block(0));
      }
    NodeVectors correction = solution;
    iterations +=
      solver->correct(carried, right_hand_side, solution, residual, correction);

    NodeVectors next = solution;
    next += correction;
    return joined(correction, correct_controls(observe(next)));
  }

  template <int dim>
  unsigned int
  PicardIteration<dim>::run(
    const double                                            density,
    const InletSizes                                       &inlets,
    const double                                            tolerance,
    const std::function<bool(const std::vector<double> &)> &accepts)
  {
    constexpr unsigned int most_idle_steps = 48;
    constexpr double       roughly         = 0.1;
    const auto             reynolds        = [&](const double share) {
      return share * density *
             inlets.speed_times_diameter(observe(solution).rates);
    };

    // The share of the density, that of the last stage with its result, and the
    // factor between them.
    double  growth  = 3.;
    double  share   = std::min(1., 30. / reynolds(1.));
    double  reached = 0.;
    Numbers kept    = joined(solution, controls);

    Activity activity("Solving for the steady flow");
    Anderson anderson(25, mesh.nodes.communicator);
    double   smallest = HUGE_VAL;
    Numbers  norm     = weights();
    for (unsigned int steps = 1, idle_steps = 0;; ++steps)
      {
        const Numbers update = step(share * density);
        const double  change =
          std::sqrt(dealii::Utilities::MPI::sum((norm * update * update).sum(),
                                                mesh.nodes.communicator));
        activity.report(concatenate("step ",
                                    steps,
                                    " at Re = ",
                                    reynolds(share),
                                    ", change ",
                                    change,
                                    " of ",
                                    tolerance));
        if (share == 1. && change < tolerance &&
            (accepts(first_of_each(residual.block(1), system.n_pressure)) ||
             change < 1e-3 * tolerance))
          return iterations;

        idle_steps = change < 0.8 * smallest ? 0 : idle_steps + 1;
        smallest   = idle_steps == 0 ? change : smallest;

        // Where eddies still move, old iterates mislead it.
        if (idle_steps % 16 == 15)
          anderson.restart();
        const bool has_failed =
          !(change < 1e3) || idle_steps == most_idle_steps;
        if (!has_failed && (share == 1. || change > roughly))
          {
            take(anderson.next(joined(solution, controls), update, norm));
            continue;
          }

        if (has_failed)
          {
            take(kept);
            const double tried = reynolds(share);
            growth = reached > 0. ? std::sqrt(share / reached) : growth;
            if (growth < 1.25 || smallest < roughly / 3. ||
                (reached == 0. && !(tried > 1.)))
              throw BlowUp(concatenate(
                "Flow/Model: the iteration finds no steady flow at the "
                "Reynolds number ",
                tried,
                ", where its steps still change the velocity by ",
                percent(smallest),
                ". It has reached ",
                reynolds(reached),
                ". The true flow may be unsteady. If it is not, try a finer "
                "mesh, or outlets further downstream."));
            share /= 4.;
          }
        else
          {
            take(kept = joined(solution, controls) + update);
            reached = share;
          }
        if (reached > 0.)
          share =
            reached * growth * 1.2 > 1. && !has_failed ? 1. : reached * growth;
        anderson.restart();
        norm       = weights();
        smallest   = HUGE_VAL;
        idle_steps = 0;
      }
  }

  template <int dim>
  double
  PicardIteration<dim>::dissipation() const
  {
    NodeVector product = solution.block(0);
    system.viscous.vmult(product, solution.block(0));
    double of_inlets = 0.;
    for (const auto &[place, terms] : system.openings)
      if (place.second < n_inlets)
        of_inlets += quadratic_form(terms.fixed,
                                    column_of(solution.block(0),
                                              place.first,
                                              std::size_t{dim} * system.n));
    return product * solution.block(0) -
           dealii::Utilities::MPI::sum(of_inlets, mesh.nodes.communicator);
  }

  CUTWIND_INSTANTIATE(class PicardIteration);
} // namespace cutwind
