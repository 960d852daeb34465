#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/segmentation.h>

#include <cutwind/input/image_settings.h>

#include <cmath>

namespace cutwind::input
{
  namespace
  {
    std::string
    value_ranges_text(const ValueRanges &ranges)
    {
      std::vector<std::string> texts;
      for (const auto &[lower, upper] : ranges)
        texts.push_back(to_text(lower) + " to " + to_text(upper));
      return texts.empty() ? "none" : join(texts, ", ");
    }

    ValueRanges
    read_value_ranges(const Setting &list, Reading &reading)
    {
      // "0,1" is two labels, but among real numbers it may be meant as one.
      const ImageSurvey *survey = image_survey(reading);
      ValueRanges        ranges;
      for (const Setting &item : survey != nullptr && !survey->is_whole ?
                                   real_items(list, reading, false) :
                                   list.items())
        {
          const auto end = [&](const std::string &text) {
            return reading.item(number(), item.with(trimmed(text)));
          };
          const std::size_t to    = item.text.find(" to ");
          const double      lower = end(item.text.substr(0, to));
          const double      upper =
            to == std::string::npos ? lower : end(item.text.substr(to + 4));
          if (lower > upper)
            list.refuse("the range " + quote(item.text) + " is empty.");
          ranges.push_back({{lower, upper}});
        }
      return ranges;
    }

    void
    warn_about(const Setting     &setting,
               Reading           &reading,
               const std::string &text)
    {
      reading.warnings.push_back(setting.name() + ": " + text);
    }

    void
    warn_of_absent_values(const Setting     &setting,
                          Reading           &reading,
                          const ValueRanges &ranges)
    {
      const ImageSurvey         &survey = *image_survey(reading);
      const std::vector<Setting> items  = setting.items();
      for (std::size_t i = 0; i < std::min(items.size(), ranges.size()); ++i)
        if (!survey.is_rounded && survey.count(ValueRanges(1, ranges[i])) == 0)
          return warn_about(setting,
                            reading,
                            quote(items[i].text) +
                              " selects no voxel. The image has " +
                              survey.values_text() + ".");
    }

    bool
    are_alike(const double a, const double b)
    {
      return std::abs(a - b) <= 1e-3 * a;
    }

    /// Whether Geometry/Scale is the header's voxel size.
    bool
    follows_header(Reading &reading)
    {
      const ImageSurvey *survey     = image_survey(reading);
      const Parameters  &parameters = reading.read("Geometry/Scale");
      return survey != nullptr && survey->voxel_size &&
             are_alike(parameters.geometry.scale[0], (*survey->voxel_size)[0]);
    }
  } // namespace

  const ImageSurvey *
  image_survey(Reading &reading)
  {
    const ShapeFile *file = shape_file(reading);
    return file == nullptr ? nullptr : file->survey.get();
  }

  Type<ValueRanges>
  stored_values()
  {
    return {{},
            [](const Setting &list, Reading &reading) {
              return list.is("none") ? ValueRanges() :
                                       read_value_ranges(list, reading);
            },
            [](const ValueRanges &ranges, unsigned int) {
              return value_ranges_text(ranges);
            }};
  }

  GeometryParameters::Fluid
  read_image_fluid(const Setting &setting, Reading &reading)
  {
    GeometryParameters::Fluid fluid;
    if (!setting.is("inside") && !setting.is("outside") &&
        setting.text.rfind("at ", 0) != 0)
      fluid.ranges = read_value_ranges(setting, reading);
    if (fluid.ranges.empty())
      setting.refuse("an image needs the stored values of the fluid, such as "
                     "\"0\" or \"0 to 89, 255\". It has " +
                     image_survey(reading)->values_text() + ".");

    // What `values` can hold goes there, where programs look for it.
    const auto [lower, upper] = fluid.ranges[0];
    if (fluid.ranges.size() == 1 && lower >= 0. && upper <= 65535. &&
        lower == std::floor(lower) && upper == std::floor(upper))
      return {true,
              {{static_cast<unsigned int>(lower),
                static_cast<unsigned int>(upper)}}};
    return fluid;
  }

  std::string
  image_fluid_text(const GeometryParameters::Fluid &fluid)
  {
    return fluid.ranges.empty() ?
             concatenate(fluid.values[0], " to ", fluid.values[1]) :
             value_ranges_text(fluid.ranges);
  }

  std::string
  header_unit(Reading &reading)
  {
    return follows_header(reading) ? image_survey(reading)->unit : "";
  }

  void
  check_image(const Setting &setting, Reading &reading)
  {
    if (const ImageSurvey *survey = image_survey(reading))
      for (const std::string &warning : survey->warnings)
        warn_about(setting, reading, warning);
  }

  void
  check_image_fluid(const Setting &setting, Reading &reading)
  {
    const ImageSurvey *survey = image_survey(reading);
    if (survey == nullptr)
      return;
    const ValueRanges  fluid = fluid_ranges(reading.parameters.geometry.fluid);
    const ValueRanges &outside = reading.parameters.geometry.outside;
    const std::string  values =
      std::string(outside.empty() ? "" : " that Geometry/Outside leaves") +
      ". The image has " + survey->values_text() + ".";

    const std::uint64_t n = survey->count(fluid, outside);
    if (n == 0)
      setting.refuse(quote(setting.text) + " selects no voxel" + values);
    if (n == survey->n_voxels - survey->count(outside))
      warn_about(setting,
                 reading,
                 quote(setting.text) + " selects all voxels" + values);
    warn_of_absent_values(setting, reading, fluid);

    if (const auto cut =
          Segmentation(*survey, fluid, outside).cut_through_peak())
      warn_about(
        setting,
        reading,
        concatenate(quote(setting.text),
                    " cuts through a peak of the histogram at ",
                    (*cut)[0],
                    ", so it divides what looks like one phase, as after noise "
                    "or lossy compression. The nearest valley is at about ",
                    (*cut)[1],
                    "."));
  }

  void
  check_image_outside(const Setting &setting, Reading &reading)
  {
    if (image_survey(reading) != nullptr)
      warn_of_absent_values(setting,
                            reading,
                            reading.parameters.geometry.outside);
  }

  void
  check_image_scale(const Setting &setting, Reading &reading)
  {
    const ImageSurvey *survey = image_survey(reading);
    if (survey == nullptr || !survey->voxel_size)
      return;
    const Coordinates &edges     = *survey->voxel_size;
    const Coordinates &scale     = reading.parameters.geometry.scale;
    const bool         has_depth = survey->size[2] > 1;

    if (setting.is("auto"))
      {
        if (survey->lacks_spacing && has_depth)
          warn_about(setting,
                     reading,
                     concatenate("the header gives no spacing of the slices, "
                                 "so it is taken to be a pixel's width of ",
                                 edges[0],
                                 ". Give all three edges to be sure."));
      }
    else if (setting.items().size() == 1 &&
             !(are_alike(edges[0], edges[1]) &&
               (!has_depth || are_alike(edges[0], edges[2]))))
      warn_about(
        setting,
        reading,
        concatenate(
          "one value makes a voxel's edges equal, but the header gives ",
          edges[0],
          " x ",
          edges[1],
          has_depth ? concatenate(" x ", edges[2]) : "",
          ". To keep that shape, set it to auto, or to ",
          scale[0],
          ", ",
          scale[0] * edges[1] / edges[0],
          has_depth ? concatenate(", ", scale[0] * edges[2] / edges[0]) : "",
          "."));
  }

  void
  check_image_unit(const Setting &setting, Reading &reading)
  {
    if (const std::string stated = header_unit(reading);
        !stated.empty() && stated != reading.parameters.geometry.unit)
      warn_about(setting,
                 reading,
                 "the header's voxel size is in " + stated +
                   ". This setting only labels the report, and converts "
                   "nothing. Geometry/Scale sets the lengths.");
  }
} // namespace cutwind::input
