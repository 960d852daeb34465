#ifndef CUTWIND_LAWS_LAW_H
#define CUTWIND_LAWS_LAW_H

#include <cutwind/input/parameters.h>
#include <cutwind/laws/equation.h>

#include <algorithm>
#include <array>
#include <cmath>

/// Compiles a loop over points, and all that it calls, for each of these
/// instruction sets. GCC vectorizes it with -O3 -fno-math-errno
/// -fno-trapping-math.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#  define CUTWIND_POINT_LOOP \
    __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#else
#  define CUTWIND_POINT_LOOP
#endif

namespace cutwind
{
  /// The base of a conservation law that is written for one point. A class
  /// `template <int dim> struct Mine : Law<dim, n>` has a constructor from
  /// Parameters, and
  ///
  ///     static constexpr std::array<Unknown, m> unknowns;
  ///     State  flux(const State &u, const Direction &n) const;  // F(u) n
  ///     double speed(const State &u, const Direction &n) const; // its fastest
  ///     wave
  ///
  /// It may hide any of the members here. equation_kind<Mine>() then makes it a
  /// value of Problem/Equation. tutorial/shallow_water.cc is an example.
  template <int dim, unsigned int size, bool with_velocity = false>
  struct Law
  {
    static constexpr unsigned int dimension      = dim;
    static constexpr unsigned int n_components   = size;
    static constexpr bool         reads_velocity = with_velocity;

    /// It makes `shocks` the default limiter.
    static constexpr bool forms_shocks = true;

    using State     = std::array<double, size + (with_velocity ? dim : 0)>;
    using Direction = std::array<double, dim>;

    /// The rest is as in Equation.
    static State
    to_conserved(const State &fields)
    {
      return fields;
    }

    static State
    to_fields(const State &u)
    {
      return u;
    }

    static State
    scales(const State & /*mean*/)
    {
      return {};
    }

    static State
    beyond_outlet(const State &inner,
                  const Direction & /*n*/,
                  const State & /*given*/)
    {
      return inner;
    }

    static double
    force_factor()
    {
      return 1.;
    }

    /// The scalar product of @p n with the vector that starts at component @p
    /// first.
    static double
    along(const Direction &n, const State &u, const unsigned int first)
    {
      double sum = n[0] * u[first];
      for (unsigned int d = 1; d < dim; ++d)
        sum += n[d] * u[first + d];
      return sum;
    }
  };

  namespace internal
  {
    /// The loops that make an Equation of a Law. The numerical flux is
    /// Rusanov's.
    template <typename L>
    struct PointLoops
    {
      using State     = typename L::State;
      using Direction = typename L::Direction;

      static constexpr std::size_t width = Equation::block_size;
      static constexpr std::size_t dim   = L::dimension;
      static constexpr std::size_t n     = L::n_components;
      static constexpr std::size_t block = std::tuple_size_v<State> * width;

      template <typename Array = State>
      static Array
      read(const double *first)
      {
        Array values;
        for (std::size_t v = 0; v < values.size(); ++v)
          values[v] = first[v * width];
        return values;
      }

      static void
      write(const State &values, double *first)
      {
        for (std::size_t c = 0; c < n; ++c)
          first[c * width] = values[c];
      }

      static Direction
      axis(const std::size_t d)
      {
        Direction unit = {};
        unit[d]        = 1.;
        return unit;
      }

      static constexpr std::array<bool, n> is_positive = []() {
        std::array<bool, n> result = {};
        std::size_t         c      = 0;
        for (const Unknown &unknown : L::unknowns)
          {
            result.at(c) = unknown.kind == Unknown::positive;
            c += unknown.kind == Unknown::vector ? dim : 1;
          }
        return result;
      }();

      template <bool is_to_fields>
      CUTWIND_POINT_LOOP static void
      convert(const L law, const std::size_t n_blocks, double *states)
      {
        for (std::size_t b = 0; b < n_blocks; ++b, states += block)
#pragma GCC unroll 1
          for (std::size_t p = 0; p < width; ++p)
            write(is_to_fields ? law.to_fields(read(states + p)) :
                                 law.to_conserved(read(states + p)),
                  states + p);
      }

      CUTWIND_POINT_LOOP static void
      fluxes(const L           law,
             const std::size_t n_blocks,
             const double *__restrict states,
             double *__restrict result)
      {
        for (std::size_t b = 0; b < n_blocks;
             ++b, states += block, result += dim * n * width)
#pragma GCC unroll 1
          for (std::size_t p = 0; p < width; ++p)
            {
              const State u = read(states + p);
#pragma GCC unroll 3
              for (std::size_t d = 0; d < dim; ++d)
                write(law.flux(u, axis(d)), result + d * n * width + p);
            }
      }

      CUTWIND_POINT_LOOP static void
      face_fluxes(const L           law,
                  const std::size_t n_blocks,
                  const double *__restrict inner,
                  const double *__restrict outer,
                  const double *__restrict normals,
                  double *__restrict result)
      {
        for (std::size_t b = 0; b < n_blocks; ++b,
                         inner += block,
                         outer += block,
                         normals += (dim + 1) * width,
                         result += n * width)
#pragma GCC unroll 1
          for (std::size_t p = 0; p < width; ++p)
            {
              const State  u      = read(inner + p);
              const State  v      = read(outer + p);
              const auto   normal = read<Direction>(normals + p);
              const State  f      = law.flux(u, normal);
              const State  g      = law.flux(v, normal);
              const double speed =
                std::max(law.speed(u, normal), law.speed(v, normal));
              for (std::size_t c = 0; c < n; ++c)
                result[c * width + p] = 0.5 * normals[dim * width + p] *
                                        (f[c] + g[c] + speed * (u[c] - v[c]));
            }
      }

      CUTWIND_POINT_LOOP static void
      speeds(const L           law,
             const std::size_t n_blocks,
             const double *__restrict states,
             double *__restrict result)
      {
        for (std::size_t b = 0; b < n_blocks;
             ++b, states += block, result += dim * width)
#pragma GCC unroll 1
          for (std::size_t p = 0; p < width; ++p)
            {
              const State u = read(states + p);
#pragma GCC unroll 3
              for (std::size_t d = 0; d < dim; ++d)
                result[d * width + p] = law.speed(u, axis(d));
            }
      }

      CUTWIND_POINT_LOOP static void
      scales(const L law,
             const double *__restrict means,
             double *__restrict result)
      {
#pragma GCC unroll 1
        for (std::size_t p = 0; p < width; ++p)
          write(law.scales(read(means + p)), result + p);
      }

      /// Whether all states have a hundredth of each positive field of their
      /// mean, as they mostly do.
      CUTWIND_POINT_LOOP static bool
      are_positive(const L law,
                   const double *__restrict means,
                   const std::size_t n_blocks,
                   const double *__restrict states,
                   double *__restrict factors)
      {
        std::array<double, n * width> floors;
        std::array<double, width>     lacks = {};
#pragma GCC unroll 1
        for (std::size_t p = 0; p < width; ++p)
          {
            const State mean   = law.to_fields(read(means + p));
            double      factor = factors[p];
            for (std::size_t c = 0; c < n; ++c)
              {
                floors[c * width + p] = floor_share * mean[c];
                factor                = (is_positive[c] ? mean[c] > 0. :
                                                          std::abs(mean[c]) < HUGE_VAL) ?
                                          factor :
                                          -1.;
              }
            factors[p] = factor;
          }
        for (std::size_t b = 0; b < n_blocks; ++b, states += block)
#pragma GCC unroll 1
          for (std::size_t p = 0; p < width; ++p)
            {
              const State fields = law.to_fields(read(states + p));
              double      lack   = lacks[p];
              for (std::size_t c = 0; c < n; ++c)
                if (is_positive[c])
                  lack = fields[c] < floors[c * width + p] ? 1. : lack;
              lacks[p] = lack;
            }
        return lacks == std::array<double, width>{};
      }

      /// A concave field lies above its chord, so the chord gives a safe
      /// factor.
      static double
      safe_factor(const L &law, const State &mean, State u)
      {
        const State of_mean = law.to_fields(mean);
        double      factor  = 1.;
        for (std::size_t c = 0; c < n; ++c)
          if (const double value =
                is_positive[c] ? law.to_fields(u)[c] : HUGE_VAL;
              value < floor_share * of_mean[c])
            {
              const double step =
                (1. - floor_share) * of_mean[c] / (of_mean[c] - value);
              factor *= step;
              for (std::size_t i = 0; i < n; ++i)
                u[i] = mean[i] + step * (u[i] - mean[i]);
            }
        return factor;
      }

      static constexpr double floor_share = 0.01;
    };

    template <typename L>
    class EquationOf : public Equation
    {
    public:
      using Loops = PointLoops<L>;

      explicit EquationOf(const Parameters &parameters)
        : Equation(L::n_components, Loops::block / block_size)
        , law(parameters)
      {}

      void
      to_conserved(const std::size_t n_blocks, double *states) const override
      {
        Loops::template convert<false>(law, n_blocks, states);
      }

      void
      to_fields(const std::size_t n_blocks, double *states) const override
      {
        Loops::template convert<true>(law, n_blocks, states);
      }

      void
      fluxes(const std::size_t n_blocks,
             const double     *states,
             double           *result) const override
      {
        Loops::fluxes(law, n_blocks, states, result);
      }

      void
      face_fluxes(const std::size_t n_blocks,
                  const double     *inner,
                  const double     *outer,
                  const double     *normals,
                  double           *result) const override
      {
        Loops::face_fluxes(law, n_blocks, inner, outer, normals, result);
      }

      void
      speeds(const std::size_t n_blocks,
             const double     *states,
             double           *result) const override
      {
        Loops::speeds(law, n_blocks, states, result);
      }

      void
      scales(const double *means, double *result) const override
      {
        Loops::scales(law, means, result);
      }

      void
      keep_positive(const double     *means,
                    const std::size_t n_blocks,
                    const double     *states,
                    double           *factors) const override
      {
        if (Loops::are_positive(law, means, n_blocks, states, factors))
          return;
        for (std::size_t p = 0; p < block_size; ++p)
          for (std::size_t b = 0; b < n_blocks && factors[p] > 0.; ++b)
            factors[p] =
              std::min(factors[p],
                       Loops::safe_factor(law,
                                          Loops::read(means + p),
                                          Loops::read(states +
                                                      b * Loops::block + p)));
      }

      void
      beyond_outlet(const double *inner,
                    const double *normal,
                    double       *given) const override
      {
        Loops::write(
          law.beyond_outlet(Loops::read(inner),
                            Loops::template read<typename L::Direction>(normal),
                            Loops::read(given)),
          given);
      }

      double
      force_factor() const override
      {
        return law.force_factor();
      }

    private:
      const L law;
    };
  } // namespace internal

  /// The row for Choices::equations that offers a Law by this name.
  template <template <int> class L>
  EquationKind
  equation_kind(const std::string &name)
  {
    return {name,
            {L<1>::unknowns.begin(), L<1>::unknowns.end()},
            L<1>::reads_velocity,
            L<1>::forms_shocks,
            [](
              const Parameters &parameters) -> std::unique_ptr<const Equation> {
              if (parameters.dimension == 1)
                return std::make_unique<internal::EquationOf<L<1>>>(parameters);
              if (parameters.dimension == 2)
                return std::make_unique<internal::EquationOf<L<2>>>(parameters);
              return std::make_unique<internal::EquationOf<L<3>>>(parameters);
            }};
  }
} // namespace cutwind

#endif
