// Highway includes this file once for each instruction set, so it has no guard.

#include <cutwind/laws/kernels/whole_cells.h>
#include <cutwind/operator/kernels/lanes-inl.h>
#include <cutwind/operator/kernels/tables.h>

#include <utility>

HWY_BEFORE_NAMESPACE();
namespace cutwind::kernels::HWY_NAMESPACE
{
  /// Sum factorization. A polynomial in d variables has a term for each d
  /// digits to the base k + 1, of which only those of degree k or less are
  /// used.
  template <unsigned int dim, unsigned int k>
  struct Factorized
  {
    static constexpr std::size_t n = k + 1;

    template <unsigned int d>
    static constexpr std::size_t size = (d > 0 ? n : 1) * (d > 1 ? n : 1) *
                                        (d > 2 ? n : 1);

    template <unsigned int d>
    using Polynomial = Vecs<size<d>>;

    static constexpr std::size_t n_inner = k > 0 ? size<dim> : 0;
    static constexpr std::size_t n_modes = mode_number(dim, {k + 1, 0, 0});

    /// Whether a term in all variables but one is used with this power of that.
    static constexpr bool
    is_used(const std::size_t term, const std::size_t power = 0)
    {
      return term % n + term / n + power <= k;
    }

    /// The number of that product, if the variable is that of @p axis.
    template <unsigned int axis>
    static constexpr std::size_t
    with_power(const std::size_t term, const std::size_t power)
    {
      return term % size<axis> + (term / size<axis> * n + power) * size<axis>;
    }

    static constexpr std::size_t
    mode(const unsigned int term, const unsigned int power_of_x)
    {
      return mode_number(dim, {power_of_x, term % (k + 1), term / (k + 1)});
    }

    static HWY_INLINE Polynomial<dim>
                      read(const double *modes)
    {
      Polynomial<dim> result;
      CUTWIND_UNROLL
      for (unsigned int term = 0; term < size<dim - 1>; ++term)
        {
          CUTWIND_UNROLL
          for (unsigned int a = 0; a < n; ++a)
            if (is_used(term, a))
              result[term * n + a] = load(modes + mode(term, a) * lanes);
        }
      return result;
    }

    template <unsigned int d>
    static HWY_INLINE Polynomial<d>
                      zero()
    {
      Polynomial<d> result;
      CUTWIND_UNROLL
      for (std::size_t term = 0; term < size<d - 1>; ++term)
        {
          CUTWIND_UNROLL
          for (std::size_t a = 0; a < n; ++a)
            if (is_used(term, a))
              result[term * n + a] = all(0.);
        }
      return result;
    }

    /// Fixes one variable.
    template <unsigned int d, unsigned int axis = d - 1>
    static HWY_INLINE Polynomial<d - 1>
    fixed(const Polynomial<d> &p, const WholeCell::Polynomials &at)
    {
      Polynomial<d - 1> result;
      CUTWIND_UNROLL
      for (std::size_t term = 0; term < size<d - 1>; ++term)
        if (is_used(term))
          {
            result[term] = p[with_power<axis>(term, 0)];
            CUTWIND_UNROLL
            for (std::size_t a = 1; a < n; ++a)
              if (is_used(term, a))
                result[term] = hn::MulAdd(load(at.rows[a].data()),
                                          p[with_power<axis>(term, a)],
                                          result[term]);
          }
      return result;
    }

    /// Its transpose.
    template <unsigned int d, unsigned int axis = d - 1>
    static HWY_INLINE void
    spread(const Polynomial<d - 1>      &part,
           const WholeCell::Polynomials &at,
           Polynomial<d>                &sums)
    {
      CUTWIND_UNROLL
      for (std::size_t term = 0; term < size<d - 1>; ++term)
        {
          CUTWIND_UNROLL
          for (std::size_t a = 0; a < n; ++a)
            if (is_used(term, a))
              sums[with_power<axis>(term, a)] =
                hn::MulAdd(load(at.rows[a].data()),
                           part[term],
                           sums[with_power<axis>(term, a)]);
        }
    }

    template <unsigned int d>
    static HWY_INLINE void
    to_points(const WholeCell     &cell,
              const Polynomial<d> &p,
              const std::size_t    stride,
              double              *first)
    {
      if constexpr (d == 0)
        store(p[0], first);
      else
        for (std::size_t q = 0; q < n; ++q)
          to_points<d - 1>(cell,
                           fixed<d>(p, cell.values[q]),
                           stride,
                           first + q * size<d - 1> * stride);
    }

    /// Adds the moments of values at points, by a table for each axis.
    template <unsigned int d>
    static HWY_INLINE void
    add_moments(const WholeCell::Polynomials *const *tables,
                const double                        *first,
                const std::size_t                    stride,
                Polynomial<d>                       &sums)
    {
      for (std::size_t q = 0; q < n; ++q)
        spread<d>(moments<d - 1>(tables,
                                 first + q * size<d - 1> * stride,
                                 stride),
                  tables[d - 1][q],
                  sums);
    }

    template <unsigned int d>
    static HWY_INLINE Polynomial<d>
                      moments(const WholeCell::Polynomials *const *tables,
                              const double                        *first,
                              const std::size_t                    stride)
    {
      if constexpr (d == 0)
        return {{load(first)}};
      else
        {
          Polynomial<d> sums = zero<d>();
          add_moments<d>(tables, first, stride, sums);
          return sums;
        }
    }

    /// On the sides of this axis and the later ones. The traces of side s are
    /// those of the polynomial @p sources[s], at its end s ^ @p flip.
    template <unsigned int axis = 0>
    static HWY_INLINE void
    to_sides(const WholeCell     &cell,
             const double *const *sources,
             const std::size_t    offset,
             const unsigned int   flip,
             const std::size_t    stride,
             double              *first)
    {
      for (unsigned int end = 0; end < 2;
           ++end, first += size<dim - 1> * stride)
        to_points<dim - 1>(cell,
                           fixed<dim, axis>(read(sources[end] + offset),
                                            cell.ends[end ^ flip]),
                           stride,
                           first);
      if constexpr (axis + 1 < dim)
        to_sides<axis + 1>(cell, sources + 2, offset, flip, stride, first);
    }

    template <unsigned int axis = 0>
    static HWY_INLINE void
    from_sides(const WholeCell  &cell,
               const double     *first,
               const std::size_t stride,
               Polynomial<dim>  &sums)
    {
      const std::array<const WholeCell::Polynomials *, 2> tables = {
        {cell.values.data(), cell.values.data()}};
      for (unsigned int end = 0; end < 2;
           ++end, first += size<dim - 1> * stride)
        spread<dim, axis>(moments<dim - 1>(tables.data(), first, stride),
                          cell.outward[end],
                          sums);
      if constexpr (axis + 1 < dim)
        from_sides<axis + 1>(cell, first, stride, sums);
    }

    static void
    evaluate(const WholeCell     &cell,
             const double        *own,
             const double *const *neighbors,
             double              *states)
    {
      const std::size_t stride = std::size_t{cell.n_values} * lanes;
      const std::array<const double *, 6> all_own = {
        {own, own, own, own, own, own}};
      for (std::size_t c = 0; c < cell.n_components; ++c)
        for (unsigned int lane = 0; lane < lanes; lane += width)
          {
            const std::size_t offset = c * n_modes * lanes + lane;
            double *const     first  = states + c * lanes + lane;
            if constexpr (k > 0)
              to_points<dim>(cell, read(own + offset), stride, first);
            for (unsigned int flip = 0; flip < 2; ++flip)
              to_sides(cell,
                       flip == 0 ? all_own.data() : neighbors,
                       offset,
                       flip,
                       stride,
                       first +
                         (n_inner + size<dim - 1> * 2 * dim * flip) * stride);
          }
    }

    static void
    integrate(const WholeCell &cell, const double *fluxes, double *rate)
    {
      const std::size_t stride = std::size_t{cell.n_components} * lanes;
      for (std::size_t c = 0; c < cell.n_components; ++c)
        for (unsigned int lane = 0; lane < lanes; lane += width)
          {
            const double *const first = fluxes + c * lanes + lane;
            Polynomial<dim>     sums  = zero<dim>();
            for (unsigned int axis = 0; axis < dim && k > 0; ++axis)
              {
                std::array<const WholeCell::Polynomials *, dim> tables;
                for (unsigned int d = 0; d < dim; ++d)
                  tables[d] =
                    (d == axis ? cell.derivatives[d] : cell.weighted).data();
                add_moments<dim>(tables.data(),
                                 first + axis * stride,
                                 dim * stride,
                                 sums);
              }
            from_sides(cell, first + n_inner * dim * stride, stride, sums);

            CUTWIND_UNROLL
            for (unsigned int term = 0; term < size<dim - 1>; ++term)
              {
                CUTWIND_UNROLL
                for (unsigned int a = 0; a < n; ++a)
                  if (is_used(term, a))
                    store(sums[term * n + a],
                          rate + (c * n_modes + mode(term, a)) * lanes + lane);
              }
          }
    }
  };

  struct PackFunctions
  {
    decltype(&evaluate_pack)  evaluate;
    decltype(&integrate_pack) integrate;
  };

  template <unsigned int... i>
  const PackFunctions &
  pack_functions(const WholeCell &cell,
                 std::integer_sequence<unsigned int, i...>)
  {
    static constexpr std::array<PackFunctions, sizeof...(i)> table = {
      {{&Factorized<i / 4 + 1, i % 4>::evaluate,
        &Factorized<i / 4 + 1, i % 4>::integrate}...}};
    return table[(cell.dimension - 1) * 4 + cell.degree];
  }

  inline void
  evaluate_pack_vectorized(const WholeCell     &cell,
                           const double        *coefficients,
                           const double *const *neighbors,
                           double              *states)
  {
    pack_functions(cell, std::make_integer_sequence<unsigned int, 12>())
      .evaluate(cell, coefficients, neighbors, states);
  }

  inline void
  integrate_pack_vectorized(const WholeCell &cell,
                            const double    *fluxes,
                            double          *rate)
  {
    pack_functions(cell, std::make_integer_sequence<unsigned int, 12>())
      .integrate(cell, fluxes, rate);
  }
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
