#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>
#include <cutwind/study/law_report.h>

namespace cutwind
{
  void
  report_law(const Parameters   &parameters,
             const Statistics   &last,
             const History      &history,
             const std::uint64_t steps,
             Summary            &summary,
             Folder             &folder)
  {
    const EquationKind &kind = parameters.problem.equation;
    const double fraction = history.step_fractions / static_cast<double>(steps);
    summary.add_count("retried_steps", history.retried_steps);
    summary.add("step_fraction", fraction);
    folder.log(concatenate("Steps: ",
                           steps,
                           " taken and ",
                           history.retried_steps,
                           " retried, at ",
                           std::setprecision(3),
                           fraction,
                           " of the uncut grid's limit in the mean"));

    const std::vector<std::string> conserved =
      kind.conserved_names(parameters.dimension);
    for (unsigned int c = 0; c < conserved.size(); ++c)
      {
        const double initial = history.initial_integrals[c];
        const double inflow  = last.budget.inflow(c);
        const double outflow = last.budget.outflow(c);
        const double defect  = last.integrals[c] - initial - inflow + outflow;
        for (const auto &[key, value] : {std::pair("initial", initial),
                                         {"final", last.integrals[c]},
                                         {"inflow", inflow},
                                         {"outflow", outflow},
                                         {"defect", defect}})
          summary.add("conserved." + conserved[c] + '.' + key, value);
        folder.log(concatenate(c == 0 ? "Conserved: " : "           ",
                               conserved[c],
                               " from ",
                               initial,
                               " to ",
                               last.integrals[c],
                               ", inflow ",
                               inflow,
                               ", outflow ",
                               outflow,
                               ", defect ",
                               defect));
      }

    std::vector<std::string>   lowest;
    const std::vector<Unknown> unknowns = kind.components(parameters.dimension);
    for (std::size_t c = 0; c < unknowns.size(); ++c)
      if (unknowns[c].kind == Unknown::positive)
        {
          summary.add(std::string("lowest.") + unknowns[c].name,
                      history.lowest_fields[c]);
          lowest.push_back(
            concatenate(unknowns[c].name, " ", history.lowest_fields[c]));
        }
    if (!lowest.empty())
      folder.log("Lowest means: " + join(lowest, ", "));
  }

} // namespace cutwind
