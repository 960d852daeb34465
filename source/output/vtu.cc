#include <cutwind/output/vtu.h>

#include <deal.II/base/data_out_base.h>

namespace cutwind
{
  namespace
  {
    namespace DataOutBase = dealii::DataOutBase;

    std::vector<std::string>
    field_names(const bool has_error)
    {
      std::vector<std::string> names = {"solution", "volume_fraction", "eta"};
      if (has_error)
        names.emplace_back("error");
      return names;
    }

    DataOutBase::VtkFlags
    flags()
    {
      DataOutBase::VtkFlags result;
      result.print_date_and_time = false;
#if DEAL_II_VERSION_GTE(9, 5, 0)
      result.compression_level = DataOutBase::CompressionLevel::best_speed;
#else
      result.compression_level = DataOutBase::VtkFlags::best_speed;
#endif
      return result;
    }

    /// deal.II's piece for a rank without cells lacks arrays that VTK asks for.
    void
    write_empty_piece(const std::vector<std::string> &names, std::ostream &out)
    {
      const auto array = [](const std::string &type, const std::string &name) {
        return "<DataArray type='" + type + "' Name='" + name +
               "' format='ascii'/>\n";
      };
      out << "<?xml version='1.0'?>\n<VTKFile type='UnstructuredGrid' "
             "version='0.1'>\n"
          << "<UnstructuredGrid>\n<Piece NumberOfPoints='0' "
             "NumberOfCells='0'>\n<Points>\n"
          << "<DataArray type='Float32' NumberOfComponents='3' "
             "format='ascii'/>\n</Points>\n<Cells>\n"
          << array("Int32", "connectivity") << array("Int32", "offsets")
          << array("UInt8", "types") << "</Cells>\n<PointData>\n";
      for (const std::string &name : names)
        out << array("Float32", name);
      out << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
    }

    /// The points of one cell, and each field's values there.
    template <int dim>
    struct CellData
    {
      std::vector<Point<dim>>          points;
      std::vector<std::vector<double>> fields;

      /// A patch of the points with these @p numbers. A box is divided @p n
      /// times along each axis; deal.II wants a simplex's points among its
      /// data.
      template <typename Numbers>
      DataOutBase::Patch<dim>
      patch(const Numbers     &numbers,
            const bool         is_box,
            const unsigned int n = 1) const
      {
        DataOutBase::Patch<dim> result;
        result.n_subdivisions       = n;
        result.reference_cell       = is_box ?
                                        dealii::ReferenceCells::get_hypercube<dim>() :
                                        dealii::ReferenceCells::get_simplex<dim>();
        result.points_are_available = !is_box;

        for (unsigned int v = 0; v < (is_box ? 1U << dim : dim + 1); ++v)
          {
            Index<dim> corner;
            for (unsigned int d = 0; d < dim; ++d)
              corner[d] = static_cast<int>(((v >> d) & 1U) * n);
            result.vertices[v] = points[numbers[ravel<dim>(
              corner, uniform_index<dim>(static_cast<int>(n) + 1))]];
          }

        result.data.reinit(fields.size() + (is_box ? 0 : dim), numbers.size());
        for (unsigned int q = 0; q < numbers.size(); ++q)
          for (unsigned int row = 0; row < result.data.n_rows(); ++row)
            result.data(row, q) = static_cast<float>(
              row < fields.size() ? fields[row][numbers[q]] :
                                    points[numbers[q]][row - fields.size()]);
        return result;
      }
    };
  } // namespace

  template <int dim>
  void
  write_vtu(const Field<dim>                    &field,
            const Expression                    &exact,
            const double                         time,
            const std::function<double(CellId)> &eta,
            std::ostream                        &out)
  {
    const Geometry<dim> &geometry     = field.space.geometry;
    const unsigned int   subdivisions = std::max(1U, field.space.degree);

    if (geometry.owned_elements().empty())
      {
        write_empty_piece(field_names(!exact.empty()), out);
        return;
      }

    // A patch takes many times the memory of its cell, so a large mesh goes
    // into the file in several pieces. The first carries the time.
    constexpr std::size_t                piece_size = 50000;
    std::vector<DataOutBase::Patch<dim>> patches;
    DataOutBase::VtkFlags                piece_flags = flags();
    piece_flags.time                                 = time;
    const auto write_piece                           = [&]() {
      DataOutBase::write_vtu_main(
        patches, field_names(!exact.empty()), {}, piece_flags, out);
      patches.clear();
      piece_flags = flags();
    };

    DataOutBase::write_vtu_header(out, piece_flags);
    for (const auto &batch : field.space.batches)
      {
        if (patches.size() >= piece_size)
          write_piece();

        const CutElement<dim> *cut = geometry.cut_element(batch[0]);
        const ClippedCell<dim> clipped =
          cut != nullptr ? cut->clipped() : ClippedCell<dim>();
        const std::vector<Point<dim>> points =
          cut != nullptr ?
            clipped.vertices :
            lattice_points(subdivisions, geometry.grid.size(batch[0]));
        const Matrix shape_values = field.space.basis(batch[0]).values(points);
        std::vector<unsigned int> all_points(points.size());
        std::iota(all_points.begin(), all_points.end(), 0U);

        for (const CellId cell : batch)
          {
            CellData<dim> data{geometry.grid.to_global(cell, points),
                               {field.values(cell, shape_values)}};
            data.fields.emplace_back(points.size(),
                                     geometry.volume_fraction(cell));
            data.fields.emplace_back(points.size(), eta(cell));
            if (!exact.empty())
              {
                std::vector<double> &error =
                  data.fields.emplace_back(evaluate(exact, data.points, time));
                for (std::size_t q = 0; q < points.size(); ++q)
                  error[q] = data.fields[0][q] - error[q];
              }

            if (cut == nullptr)
              {
                patches.push_back(data.patch(all_points, true, subdivisions));
                continue;
              }
            for (const auto &box : clipped.boxes)
              patches.push_back(data.patch(box, true));
            for (const auto &simplex : clipped.simplices)
              patches.push_back(data.patch(simplex, dim == 1));
          }
      }

    write_piece();
    DataOutBase::write_vtu_footer(out);
  }

  void
  write_pvtu(const std::vector<std::string> &pieces,
             const bool                      has_error,
             std::ostream                   &out)
  {
    DataOutBase::write_pvtu_record(
      out, pieces, field_names(has_error), {}, flags());
  }

  template void
  write_vtu(const Field<1> &,
            const Expression &,
            double,
            const std::function<double(CellId)> &,
            std::ostream &);
  template void
  write_vtu(const Field<2> &,
            const Expression &,
            double,
            const std::function<double(CellId)> &,
            std::ostream &);
  template void
  write_vtu(const Field<3> &,
            const Expression &,
            double,
            const std::function<double(CellId)> &,
            std::ostream &);
} // namespace cutwind
