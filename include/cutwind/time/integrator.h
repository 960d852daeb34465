#ifndef CUTWIND_TIME_INTEGRATOR_H
#define CUTWIND_TIME_INTEGRATOR_H

#include <cutwind/base/types.h>

#include <cutwind/operator/operator.h>

#include <cutwind/time/limiter.h>

#include <complex>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace cutwind
{
  class AssembledOperator;

  /// What an integrator is built from.
  struct IntegratorInput
  {
    const Layout   &layout;
    const Operator &right_hand_side;

    /// Collective, and dear. For implicit schemes.
    std::function<std::unique_ptr<AssembledOperator>()> assemble;

    /// May be null.
    Limiter *limiter;
    double   time_step;
    double   theta;
  };

  class Integrator
  {
  public:
    virtual ~Integrator() = default;

    /// Collective. Takes one step from @p time, and returns the mass that has
    /// crossed this rank's part of the boundary in it.
    virtual Fluxes
    advance(Vector &solution, double time) = 0;

    /// The stability function R(z).
    virtual std::complex<double>
    amplification(std::complex<double> z) const = 0;

    /// The applications of the operator in a step.
    virtual unsigned int
    n_stages() const = 0;
  };

  /// A row of the table of integrators.
  struct Scheme
  {
    std::string name;
    std::unique_ptr<Integrator> (*create)(const IntegratorInput &);

    /// For each degree, the limit c_k of dt sum_i |beta_i| / h_i on the uncut
    /// grid.
    std::array<double, max_degree + 1> courant_limits;

    /// Above this degree it is weakly unstable at any step.
    unsigned int highest_stable_degree;
  };

  const std::vector<Scheme> &
  schemes();

  /// Resolves "auto" to the scheme of order degree + 1.
  const Scheme &
  find_scheme(const std::string &name, unsigned int degree);

  std::unique_ptr<Integrator>
  make_theta_scheme(const IntegratorInput &input);
} // namespace cutwind

#endif
