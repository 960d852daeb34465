// Highway includes this file once for each instruction set.
#if defined(CUTWIND_OPERATOR_KERNELS_POLYNOMIALS_INL_H) == \
  defined(HWY_TARGET_TOGGLE)
#  ifdef CUTWIND_OPERATOR_KERNELS_POLYNOMIALS_INL_H
#    undef CUTWIND_OPERATOR_KERNELS_POLYNOMIALS_INL_H
#  else
#    define CUTWIND_OPERATOR_KERNELS_POLYNOMIALS_INL_H
#  endif

#  include <cutwind/operator/kernels/lanes-inl.h>
#  include <cutwind/operator/kernels/tables.h>

#  include <utility>

HWY_BEFORE_NAMESPACE();
/// The tables, unrolled into straight code on one polynomial for each lane.
namespace cutwind::kernels::HWY_NAMESPACE
{
  template <const auto &table, bool adds, std::size_t e>
  HWY_INLINE void
  apply_entry(const Vec *factors, const Vec *in, Vec *out)
  {
    constexpr Entry entry = table.entries[e];

    // The compiler drops a multiplication by one, but not within MulAdd.
    Vec weight = all(entry.value);
    if (factors != nullptr)
      weight = hn::Mul(weight, factors[entry.factor]);

    if constexpr (entry.starts_row && !adds)
      out[entry.row] = hn::Mul(weight, in[entry.column]);
    else
      out[entry.row] = hn::MulAdd(weight, in[entry.column], out[entry.row]);
  }

  template <const auto &table, bool adds, std::size_t... e>
  HWY_INLINE void
  apply_entries(const Vec *factors,
                const Vec *in,
                Vec       *out,
                std::index_sequence<e...> /*entries*/)
  {
    // A fold expression this long would pass clang's limit on nesting.
    [[maybe_unused]] const std::array<bool, sizeof...(e)> in_order = {
      {(apply_entry<table, adds, e>(factors, in, out), true)...}};
  }

  /// The table times @p in. Only a product has @p factors.
  template <const auto &table>
  HWY_INLINE Vecs<table.n_rows>
  multiply(const Vecs<table.n_columns> &in, const Vec *factors = nullptr)
  {
    Vecs<table.n_rows> out;
    apply_entries<table, false>(factors,
                                in.data(),
                                out.data(),
                                std::make_index_sequence<table.size>());
    return out;
  }

  template <const auto &table>
  HWY_INLINE void
  multiply_add(const Vecs<table.n_columns> &in, Vecs<table.n_rows> &out)
  {
    apply_entries<table, true>(nullptr,
                               in.data(),
                               out.data(),
                               std::make_index_sequence<table.size>());
  }

  /// Polynomials on a face of a cell in @p dim dimensions.
  template <unsigned int dim, unsigned int degree>
  struct OnFace
  {
    using Modes  = Vecs<n_modes(dim - 1, degree)>;
    using Points = Vecs<n_face_points(dim, degree)>;

    static HWY_INLINE Points
    evaluate(const Modes &modes)
    {
      return multiply<second_axis_table<dim, degree>>(
        multiply<first_axis_table<dim, degree>>(modes));
    }

    /// The @p values include the quadrature weights.
    static HWY_INLINE Modes
    integrate(const Points &values)
    {
      return multiply<transposed_table<first_axis_table<dim, degree>>>(
        multiply<transposed_table<second_axis_table<dim, degree>>>(values));
    }

    /// The modes of the flux, upwinded point by point, between the traces of
    /// the cells below and above.
    static HWY_INLINE Modes
    mixed_flux(const Points &weighted_speeds,
               const Modes  &below,
               const Modes  &above)
    {
      const Points from_below = evaluate(below);
      const Points from_above = evaluate(above);
      Points       values;
      CUTWIND_UNROLL
      for (std::size_t q = 0; q < values.size(); ++q)
        values[q] = hn::Mul(weighted_speeds[q],
                            hn::IfThenElse(hn::Gt(weighted_speeds[q], all(0.)),
                                           from_below[q],
                                           from_above[q]));
      return integrate(values);
    }
  };
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
