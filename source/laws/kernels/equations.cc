#include <cutwind/laws/equations.h>
#include <cutwind/laws/law.h>

namespace cutwind
{
  namespace
  {
    /// u_t + div(beta u^2 / 2) = 0. A state is (u, beta).
    template <int dim>
    struct Burgers : Law<dim, 1, true>
    {
      using Base = Law<dim, 1, true>;
      using typename Base::Direction;
      using typename Base::State;

      static constexpr std::array<Unknown, 1> unknowns = {
        {{"solution", "mass"}}};

      explicit Burgers(const Parameters &)
      {}

      static State
      flux(const State &u, const Direction &n)
      {
        return {{0.5 * Base::along(n, u, 1) * u[0] * u[0]}};
      }

      static double
      speed(const State &u, const Direction &n)
      {
        return std::abs(Base::along(n, u, 1) * u[0]);
      }

      static State
      beyond_outlet(const State &inner, const Direction &n, const State &given)
      {
        return Base::along(n, inner, 1) * inner[0] > 0. ? inner : given;
      }
    };

    /// p_t + c div w = 0 and w_t + c grad p = 0, with w = rho c v. In these
    /// variables the square of the L2 norm is 2 rho c^2 times the energy.
    template <int dim>
    struct Acoustics : Law<dim, dim + 1>
    {
      using Base = Law<dim, dim + 1>;
      using typename Base::Direction;
      using typename Base::State;

      static constexpr std::array<Unknown, 2> unknowns = {
        {{"pressure", "pressure"},
         {"velocity", "scaled_velocity", Unknown::vector}}};
      static constexpr bool forms_shocks = false;

      explicit Acoustics(const Parameters &parameters)
        : c(parameters.problem.sound_speed)
        , impedance(parameters.problem.density * c)
      {}

      State
      to_conserved(State fields) const
      {
        for (unsigned int d = 1; d <= dim; ++d)
          fields[d] *= impedance;
        return fields;
      }

      State
      to_fields(State u) const
      {
        for (unsigned int d = 1; d <= dim; ++d)
          u[d] /= impedance;
        return u;
      }

      State
      flux(const State &u, const Direction &n) const
      {
        State result = {{c * Base::along(n, u, 1)}};
        for (unsigned int d = 0; d < dim; ++d)
          result[1 + d] = c * u[0] * n[d];
        return result;
      }

      double
      speed(const State &, const Direction &) const
      {
        return c;
      }

      /// The mean of the two pressures is the given one, so no energy is made.
      static State
      beyond_outlet(State inner, const Direction &, const State &given)
      {
        inner[0] = 2. * given[0] - inner[0];
        return inner;
      }

      double
      force_factor() const
      {
        return 1. / c;
      }

      double c;
      double impedance;
    };

    /// An ideal gas. A state is (rho, rho v, E), with E = p / (gamma - 1) + rho
    /// v^2 / 2.
    template <int dim>
    struct Euler : Law<dim, dim + 2>
    {
      using Base = Law<dim, dim + 2>;
      using typename Base::Direction;
      using typename Base::State;

      static constexpr std::array<Unknown, 3> unknowns = {
        {{"density", "mass", Unknown::positive},
         {"velocity", "momentum", Unknown::vector},
         {"pressure", "energy", Unknown::positive}}};
      static constexpr unsigned int last = dim + 1;

      explicit Euler(const Parameters &parameters)
        : gamma(parameters.problem.gamma)
      {}

      State
      to_conserved(const State &fields) const
      {
        State u = {{fields[0]}};
        u[last] = fields[last] / (gamma - 1.);
        for (unsigned int d = 1; d <= dim; ++d)
          {
            u[d] = fields[0] * fields[d];
            u[last] += 0.5 * u[d] * fields[d];
          }
        return u;
      }

      State
      to_fields(const State &u) const
      {
        const double volume = 1. / u[0];
        State        fields = u;
        for (unsigned int d = 1; d <= dim; ++d)
          {
            fields[d] *= volume;
            fields[last] -= 0.5 * u[d] * fields[d];
          }
        fields[last] *= gamma - 1.;
        return fields;
      }

      State
      flux(const State &u, const Direction &n) const
      {
        const State  fields = to_fields(u);
        const double v      = Base::along(n, fields, 1);
        State        result = {{Base::along(n, u, 1)}};
        for (unsigned int d = 0; d < dim; ++d)
          result[1 + d] = v * u[1 + d] + fields[last] * n[d];
        result[last] = v * (u[last] + fields[last]);
        return result;
      }

      double
      sound_speed(const State &u) const
      {
        return std::sqrt(gamma * to_fields(u)[last] * (1. / u[0]));
      }

      double
      speed(const State &u, const Direction &n) const
      {
        return std::abs(Base::along(n, to_fields(u), 1)) + sound_speed(u);
      }

      static State
      scales(State mean)
      {
        const double momentum = std::sqrt(2. * mean[0] * mean[last]);
        for (unsigned int d = 1; d <= dim; ++d)
          mean[d] = momentum;
        return mean;
      }

      /// Supersonic flow leaves freely. Otherwise the mean of the two pressures
      /// is the given one, as far as both stay positive, and gas that comes
      /// back has the given density.
      State
      beyond_outlet(const State     &inner,
                    const Direction &n,
                    const State     &given) const
      {
        State        fields = to_fields(inner);
        const double v      = Base::along(n, fields, 1);
        if (v >= sound_speed(inner))
          return inner;
        const double pressure = to_fields(given)[last];
        fields[last] = std::max(2. * pressure - fields[last], 0.5 * pressure);
        if (v < 0.)
          fields[0] = given[0];
        return to_conserved(fields);
      }

      double gamma;
    };
  } // namespace

  std::vector<EquationKind>
  built_in_laws()
  {
    return {equation_kind<Burgers>("burgers"),
            equation_kind<Acoustics>("acoustics"),
            equation_kind<Euler>("euler")};
  }
} // namespace cutwind
