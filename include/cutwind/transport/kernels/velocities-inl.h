// Highway includes this file once for each instruction set, through
// advection-inl.h alone, so it has no guard.

#include <cutwind/operator/kernels/polynomials-inl.h>
#include <cutwind/transport/kernels/advection.h>

HWY_BEFORE_NAMESPACE();
/// The kinds of velocity. After move_to() a register of cells, each gives
/// - cell_flux<d>(u): the modes of b_d u, up to one degree less than u;
/// - face_flux<d, side>(trace): the modes of b_d times a trace on that face;
/// - weighted_speeds<d, side>(): b_d times the weight at its Gauss points.
/// prefetch_task<d>() asks for the data on b_d that a later task will read.
namespace cutwind::kernels::HWY_NAMESPACE
{
  /// A constant field for @p field_degree 0, and an affine one for 1. It loads
  /// no data, and its products with u are exact in the modes.
  template <unsigned int dim, unsigned int degree, unsigned int field_degree>
  class PolynomialVelocity
  {
  public:
    using Face = OnFace<dim, degree>;

    static constexpr bool changes_sign = field_degree > 0;

    HWY_INLINE explicit PolynomialVelocity(const CellVelocity &velocity)
      : field(velocity.field)
    {}

    HWY_INLINE void
    move_to(const Task &task, std::size_t /*number*/, const unsigned int lane)
    {
      CUTWIND_UNROLL
      for (unsigned int d = 0; d < dim; ++d)
        corner[d] = all(task.first_cell[d]);
      corner[0] = hn::Add(corner[0], hn::Iota(Tag(), lane));
    }

    template <unsigned int d>
    HWY_INLINE void
    prefetch_task(std::size_t /*number*/) const
    {}

    template <unsigned int d, typename Modes>
    HWY_INLINE auto
    cell_flux(const Modes &u) const
    {
      return multiply<product_table<dim, degree - 1, field_degree, degree>>(
        u, modes<d, dim>(0.5).data());
    }

    template <unsigned int d, unsigned int side>
    HWY_INLINE typename Face::Modes
    face_flux(const typename Face::Modes &trace) const
    {
      return multiply<product_table<dim - 1, degree, field_degree, degree>>(
        trace, modes<d, d>(side).data());
    }

    template <unsigned int d, unsigned int side>
    HWY_INLINE typename Face::Points
    weighted_speeds() const
    {
      const auto           linear = modes<d, d>(side);
      typename Face::Modes padded;
      CUTWIND_UNROLL
      for (unsigned int i = 0; i < padded.size(); ++i)
        padded[i] = i < dim ? linear[i] : all(0.);

      typename Face::Points speeds = Face::evaluate(padded);
      CUTWIND_UNROLL
      for (unsigned int q = 0; q < speeds.size(); ++q)
        speeds[q] = hn::Mul(speeds[q], all(face_weights<dim, degree>[q]));
      return speeds;
    }

  private:
    /// The modes of b_d on the plane xi_d = @p offset, in the axes other than
    /// @p skipped. With none skipped and offset 1/2, those on the cell.
    template <unsigned int d, unsigned int skipped>
    HWY_INLINE Vecs<dim + 1>
               modes(const double offset) const
    {
      constexpr auto first_mode_of_xi =
        static_cast<double>(1 / legendre::derivative(1, 0));

      Vecs<dim + 1> result = {};
      result[0]            = all(field.at_origin[d]);
      if constexpr (field_degree > 0)
        {
          CUTWIND_UNROLL
          for (unsigned int e = 0; e < dim; ++e)
            {
              const Vec center = hn::Add(corner[e], all(e == d ? offset : 0.5));
              result[0] =
                hn::MulAdd(all(field.slopes[e][d]), center, result[0]);
              if (e != skipped)
                result[e < skipped ? e + 1 : e] =
                  all(field.slopes[e][d] * first_mode_of_xi);
            }
        }
      return result;
    }

    const BulkVelocity::Affine field;
    Vecs<dim>                  corner = {};
  };



  /// Any field, from its coefficients in memory.
  template <unsigned int dim, unsigned int degree>
  class StoredVelocity
  {
  public:
    using Face = OnFace<dim, degree>;

    static constexpr bool changes_sign = true;

    HWY_INLINE explicit StoredVelocity(const CellVelocity &velocity)
      : data(velocity)
    {}

    HWY_INLINE void
    move_to(const Task & /*task*/,
            const std::size_t  number,
            const unsigned int first_lane)
    {
      record = number;
      lane   = first_lane;
    }

    template <unsigned int d>
    HWY_INLINE void
    prefetch_task(const std::size_t number) const
    {
      constexpr std::size_t n        = degree > 0 ? n_modes(dim, degree) : 0;
      constexpr std::size_t n_points = n_face_points(dim, degree);
      prefetch_far<n>(data.modes + (number * dim + d) * n * lanes);
      prefetch_far<n_points>(data.faces[d] +
                             data.upper_records[number][d] * n_points * lanes);
    }

    template <unsigned int d, typename Modes>
    HWY_INLINE auto
    cell_flux(const Modes &u) const
    {
      constexpr std::size_t n = n_modes(dim, degree);
      return multiply<product_table<dim, degree - 1, degree, degree>>(
        u,
        load_all<n>(data.modes + (record * dim + d) * n * lanes + lane).data());
    }

    template <unsigned int d, unsigned int side>
    HWY_INLINE typename Face::Modes
    face_flux(const typename Face::Modes &trace) const
    {
      const typename Face::Points speeds = weighted_speeds<d, side>();
      typename Face::Points       values = Face::evaluate(trace);
      CUTWIND_UNROLL
      for (unsigned int q = 0; q < values.size(); ++q)
        values[q] = hn::Mul(values[q], speeds[q]);
      return Face::integrate(values);
    }

    template <unsigned int d, unsigned int side>
    HWY_INLINE typename Face::Points
    weighted_speeds() const
    {
      constexpr std::size_t n = n_face_points(dim, degree);

      typename Face::Points speeds =
        load_all<n>(data.faces[d] + record * n * lanes + lane);
      if constexpr (side == 1)
        {
          const double *across =
            data.faces[d] + position_across<d, 1>(record,
                                                  data.upper_records[record][d],
                                                  lane,
                                                  n);
          CUTWIND_UNROLL
          for (std::size_t q = 0; q < n; ++q)
            speeds[q] = neighbors<d, 1>(speeds[q], load(across + q * lanes));
        }
      return speeds;
    }

  private:
    const CellVelocity data;
    std::size_t        record = 0;
    unsigned int       lane   = 0;
  };
} // namespace cutwind::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
