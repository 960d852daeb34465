#include <cutwind/base/table.h>
#include <cutwind/laws/equations.h>
#include <cutwind/simulation/simulation.h>
#include <cutwind/time/integrator.h>
#include <cutwind/time/limiters/limiter.h>
#include <cutwind/transport/stabilization/stabilization.h>

namespace cutwind
{
  Choices
  available_choices()
  {
    Choices choices{names(stabilization_methods<2>()),
                    names(schemes()),
                    names(limiter_kinds())};
    choices.schemes.insert(choices.schemes.begin(), "auto");
    choices.limiters.emplace_back("shocks");
    for (const EquationKind &law : built_in_laws())
      choices.equations.push_back(law);
    return choices;
  }
} // namespace cutwind
