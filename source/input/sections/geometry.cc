#include <cutwind/base/exceptions.h>

#include <cutwind/formats/segmentation.h>

#include <cutwind/input/image_settings.h>
#include <cutwind/input/level_set_degree.h>
#include <cutwind/input/sections.h>
#include <cutwind/input/surface_file.h>

#include <sstream>

namespace cutwind::input
{
  namespace
  {
    using FileKind = Parameters::FileKind;
    using Range    = std::array<unsigned int, 2>;
    using Crop     = Image::Region;
    using Extents  = Image::Size;

    /// "a to b", or nothing if the text has another form.
    std::optional<Range>
    read_range(const Setting &setting, Reading &reading)
    {
      const std::size_t to = setting.text.find(" to ");
      if (to == std::string::npos)
        return std::nullopt;
      const auto end = [&](const std::string &text) {
        return reading.item(count(0, Image::most_along_axis),
                            setting.with(trimmed(text)));
      };
      return Range{
        {end(setting.text.substr(0, to)), end(setting.text.substr(to + 4))}};
    }

    std::string
    range_text(const Range &range)
    {
      return concatenate(range[0], " to ", range[1]);
    }

    /// Checkpoints know the file by its content, so that it may be moved.
    Type<std::string>
    file_path(Parameters::Geometry &geometry)
    {
      Type<std::string> type = input_path();
      type.syntax.clean      = absolute_names;
      type.read = [&geometry, read = type.read](const Setting &setting,
                                                Reading       &reading) {
        const bool is_surface = names_surface(setting.text);
        geometry.file_kind = is_surface ? FileKind::surface : FileKind::image;
        reading.read("Geometry/Image size");
        reading.read("Geometry/Crop");
        if (is_surface)
          find_surface_files(setting, reading, geometry);
        else
          geometry.file = read(setting, reading);
        try
          {
            geometry.file_fingerprint =
              (*reading.settings.shape_files)[geometry].fingerprint;
          }
        catch (const InputError &error)
          {
            setting.refuse(error.what());
          }
        return geometry.file;
      };
      type.text = [&geometry](const std::string &path, unsigned int) {
        return path.empty() ? path : geometry.file_fingerprint;
      };
      return type;
    }

    Parameters::Fluid
    read_fluid(const Setting &setting, Reading &reading)
    {
      const Parameters::Geometry &geometry =
        reading.read("Geometry/File").geometry;
      if (geometry.file_kind == FileKind::surface)
        return read_surface_fluid(setting, reading);
      try
        {
          return read_image_fluid(setting, reading);
        }
      catch (const InputError &error)
        {
          // Whatever the fault, the stored values show what can be written.
          const ImageSurvey *survey  = image_survey(reading);
          const std::string  message = error.what();
          if (survey == nullptr ||
              message.find(survey->values_text()) != std::string::npos)
            throw;
          throw InputError(message + " The image has " + survey->values_text() +
                           ".");
        }
    }

    /// The pores of a core often have the value of the air round it.
    void
    check_air(const Setting &setting, Reading &reading)
    {
      const ImageSurvey *survey = image_survey(reading);
      if (survey == nullptr)
        return;
      const Parameters::Geometry &geometry = reading.parameters.geometry;
      const ValueRanges           fluid    = fluid_ranges(geometry.fluid);
      if (survey->count(fluid) > 0 &&
          survey->count(fluid, geometry.outside) == 0)
        setting.refuse(quote(setting.text) +
                       " selects no voxel that Geometry/Outside leaves. The "
                       "air round a core needs a value of its own, which the "
                       "pores do not have. The image has " +
                       survey->values_text() + ".");
    }

    Type<Parameters::Fluid>
    fluid(const Parameters::Geometry &geometry)
    {
      return {{},
              read_fluid,
              [&geometry](const Parameters::Fluid &value,
                          unsigned int) -> std::string {
                if (geometry.file_kind == FileKind::image)
                  return image_fluid_text(value);
                return surface_fluid_text(value);
              }};
    }

    Type<Extents>
    image_size()
    {
      const auto read = [](const Setting &list, Reading &reading) {
        const auto items = list.items();
        if (items.size() != 2 && items.size() != 3)
          list.refuse(
            quote(list.text) +
            " is not a list of two or three sizes, such as \"400, 400, 200\".");
        Extents size = {{1, 1, 1}};
        for (unsigned int d = 0; d < items.size(); ++d)
          size[d] = reading.item(count(1, Image::most_along_axis), items[d]);
        return size;
      };
      return {{}, read, [](const Extents &size, unsigned int) {
                return numbers_text(size);
              }};
    }

    Type<Crop>
    crop()
    {
      const auto read = [](const Setting &list, Reading &reading) {
        const auto items = list.items();
        if (items.size() != 2 && items.size() != 3)
          list.refuse("needs one range for each axis, such as \"0 to 64, 0 to "
                      "64, 0 to 64\".");
        Crop result = {{{{0, 1}}, {{0, 1}}, {{0, 1}}}};
        for (unsigned int d = 0; d < items.size(); ++d)
          {
            const auto range = read_range(items[d], reading);
            if (!range || (*range)[0] >= (*range)[1])
              list.refuse(quote(items[d].text) +
                          " is not a range \"a to b\" with a < b.");
            result[d] = *range;
          }
        return result;
      };
      return {{}, read, [](const Crop &value, unsigned int) {
                return join({range_text(value[0]),
                             range_text(value[1]),
                             range_text(value[2])},
                            ", ");
              }};
    }

    /// Warns of a setting that differs from @p default_text although the file
    /// is not of its @p kind.
    Declaration::Check
    only_for(const FileKind kind, const std::string &default_text = "")
    {
      return [=](const Setting &setting, Reading &reading) {
        const Parameters::Geometry &geometry = reading.parameters.geometry;
        if (!geometry.file.empty() && geometry.file_kind != kind &&
            !setting.is(default_text))
          reading.warnings.push_back(
            setting.name() + ": has no effect with " +
            (kind == FileKind::image ? "a surface." : "an image."));
      };
    }

    void
    check_subdivisions(const Setting &setting, const Reading &reading)
    {
      if (reading.parameters.geometry.subdivisions &&
          reading.parameters.dimension == 1)
        setting.refuse("is for 2D and 3D, but " + reading.mention("Dimension") +
                       ".");
    }

    bool
    is_stack(Reading &reading)
    {
      const ImageSurvey *survey = image_survey(reading);
      return survey != nullptr && survey->is_stack;
    }

    void
    check_dimension(const Setting &setting, Reading &reading)
    {
      const ShapeFile *file = shape_file(reading);
      if (file != nullptr && reading.parameters.dimension < file->dimension)
        setting.refuse(concatenate(
          "the shape is ",
          file->dimension,
          "D, but ",
          reading.mention("Dimension"),
          ".",
          is_stack(reading) ? " Geometry/Crop can take one slice of it." : ""));
    }

    void
    check_crop(const Setting &setting, Reading &reading)
    {
      if (is_stack(reading) && setting.items().size() == 2)
        setting.refuse(
          "the image is a stack, so it needs a third range, for the slices.");
    }

    Coordinates
    automatic_scale(Reading &reading)
    {
      Coordinates scale = {{1., 1., 1.}};
      if (const ShapeFile *file = shape_file(reading))
        std::copy_n(file->scale.begin(),
                    reading.parameters.dimension,
                    scale.begin());
      return scale;
    }

    /// It also reads its text in a checkpoint, which has only blanks between
    /// the numbers.
    Type<Coordinates>
    file_scale(const Coordinates &unused)
    {
      Type<Coordinates> type = for_each_direction(
        number(limits::shortest_length, limits::longest_length), unused);
      type.read = [read = type.read](const Setting &list, Reading &reading) {
        std::istringstream       in(list.text);
        std::vector<std::string> items;
        for (double value = 0.;
             in >> value && value > 0. && (in.eof() || in.peek() == ' ');)
          items.push_back(to_text(value));
        return read(join(items, " ") == list.text ?
                      list.with(join(items, ", ")) :
                      list,
                    reading);
      };
      return type;
    }

    void
    declare_file(Declarations &prm)
    {
      using Walls                    = Parameters::VoxelWalls;
      Parameters::Geometry &geometry = prm.parameters.geometry;

      prm
        .add("File",
             geometry.file,
             file_path(geometry),
             "An STL surface or an image, relative to the parameter file. It "
             "replaces Level set. Several STL files form one surface, as a "
             "list or as folder/*.stl, and each file's stem names a part. "
             "Slices are folder/*.png, in natural order. A surface, raw data "
             "or .npy may be packed as .gz.")
        .replaces("Geometry/Level set")
        .replaces("Geometry/Level set degree")
        .checked_by(check_dimension)
        .checked_by(check_image);
      prm
        .add("Fluid",
             geometry.fluid,
             fluid(geometry),
             "For a surface: inside, outside, or \"at X, Y, Z\" for the region "
             "that holds this point. "
             "For an image it is required: stored values and ranges, such as: "
             "0 to 89, 255")
        .idle_with("Geometry/File", {""})
        .checked_by(check_air)
        .checked_by(check_image_fluid);
      prm
        .add("Outside",
             geometry.outside,
             stored_values(),
             "The stored values of an image that are not part of the sample, "
             "as round a core. They are solid even if Fluid has them, and "
             "count in neither the porosity nor the cross-section.")
        .by_default("")
        .idle_with("Geometry/File", {""})
        .checked_by(check_image_outside)
        .checked_by(only_for(FileKind::image));
      prm
        .add("Scale",
             geometry.scale,
             file_scale(geometry.scale),
             "The length of a surface's unit, or the edges of a voxel: one "
             "value for all directions, or one for each. \"auto\" is the voxel "
             "size in the image's header, or else 1.")
        .automatic("auto", automatic_scale)
        .follows_checkpoint()
        .idle_with("Geometry/File", {""})
        .checked_by(check_image_scale);
      prm
        .add("Unit",
             geometry.unit,
             one_of({"m", "mm", "um", "nm"}),
             "The unit of length, after Scale. It only labels the report, "
             "which then gives the permeability in m^2 and mD too. \"auto\" is "
             "the unit of an image's header, if Scale is the header's too.")
        .automatic("auto", header_unit)
        .leaves_solution_alone()
        .checked_by(check_image_unit);
      prm
        .add("Image size",
             geometry.image_size,
             or_word("none", image_size()),
             "For a raw file without a header: the voxels along each axis, "
             "such as: 400, 400, 200")
        .by_default("")
        .idle_with("Geometry/File", {""})
        .checked_by(only_for(FileKind::image));
      prm
        .add("Crop",
             geometry.crop,
             or_word("none", crop()),
             "The voxels of an image to use, counted from 0 and each range "
             "without its upper end, such as: 0 to 64, 0 to 64, 0 to 64")
        .by_default("")
        .idle_with("Geometry/File", {""})
        .checked_by(check_crop)
        .checked_by(only_for(FileKind::image));
      prm
        .add("Voxel walls",
             geometry.voxel_walls,
             one_of<Walls>({{"fitted", Walls::fitted},
                            {"smooth", Walls::smooth},
                            {"steps", Walls::steps}}),
             "The walls in an image: a smooth surface fitted to the voxels, "
             "their faces with bevelled edges, or "
             "their faces as they are.")
        .by_default("fitted")
        .follows_checkpoint()
        .idle_with("Geometry/File", {""})
        .checked_by([](const Setting &setting, Reading &reading) {
          // A released checkpoint brings "smooth" along with a surface too.
          if (!setting.is("smooth"))
            only_for(FileKind::image, "fitted")(setting, reading);
        });
    }
  } // namespace

  const ShapeFile *
  shape_file(Reading &reading)
  {
    const Parameters::Geometry &geometry =
      reading.read("Geometry/File").geometry;
    return geometry.file.empty() ? nullptr :
                                   &(*reading.settings.shape_files)[geometry];
  }

  void
  declare_geometry(Declarations &prm)
  {
    using Boundary                 = Parameters::EmbeddedBoundary;
    Parameters::Geometry &geometry = prm.parameters.geometry;

    prm.section = "Geometry";
    prm
      .add("Level set",
           geometry.level_set,
           steady_field(),
           "An expression in x, y, z. The domain is the part of the box "
           "where it is negative.")
      .by_default("-1");
    prm
      .add(
        "Level set degree",
        geometry.level_set_degree,
        count(1, limits::level_set_degree),
        concatenate("The degree, 1 to ",
                    limits::level_set_degree,
                    ", of the polynomial that stands for the level set on each "
                    "cell. \"auto\" is 1 up to degree 1, and wherever a kink "
                    "lies in the cut cells. Otherwise it follows the degree of "
                    "the solution or the flow."))
      .automatic("auto", [&geometry](Reading &reading) {
        for (const char *path : {"Geometry/Subdivisions",
                                 "Flow/Model",
                                 "Flow/Degree",
                                 "Discretization/Degree",
                                 "Problem/Equation"})
          reading.read(path);
        geometry.has_automatic_degree = true;
        return suitable_level_set_degree(reading.parameters);
      });
    prm
      .add("Embedded boundary",
           geometry.embedded_boundary,
           one_of<Boundary>({{"auto", Boundary::automatic},
                             {"open", Boundary::open},
                             {"wall", Boundary::wall}}),
           "For a given flow. An open boundary lets the flow in and out, as "
           "the faces of the box do. Nothing crosses a wall, so the flow must "
           "follow it. \"auto\" is a wall if it does, and for acoustics and "
           "euler.")
      .automatic("auto",
                 [](Reading &reading) {
                   return reading.read("Problem/Equation")
                              .problem.equation.reads_velocity ?
                            Boundary::automatic :
                            Boundary::wall;
                 })
      .only_with("Flow/Model", {"given"});
    declare_file(prm);
    prm
      .add("Subdivisions",
           geometry.subdivisions,
           or_word("auto", count(1, limits::subdivisions)),
           "The samples of a surface along a cell's edge. If it is a number, a "
           "level set is sampled too, in place of its polynomials, so that a "
           "thin wall may divide a cell.")
      .replaces("Geometry/Level set degree")
      .checked_by(check_subdivisions)
      .checked_by(only_for(FileKind::surface, "auto"));
  }
} // namespace cutwind::input
