#include <cutwind/base/text.h>

#include <cutwind/formats/metadata.h>
#include <cutwind/formats/tiff_description.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>

namespace cutwind::formats
{
  namespace
  {
    double
    real_number_or(const std::optional<std::string> &text, double value)
    {
      if (text)
        std::from_chars(text->data(), text->data() + text->size(), value);
      return value;
    }

    std::uint64_t
    length_or_one(const std::optional<std::string> &text)
    {
      const std::vector<std::uint64_t> numbers =
        whole_numbers_in(text.value_or(""));
      return numbers.empty() ? 1 : numbers[0];
    }
  } // namespace

  TiffDescription::TiffDescription(const std::string           &text,
                                   const std::uint64_t          n_values,
                                   const unsigned int           n_samples,
                                   const std::array<double, 2> &resolution)
  {
    if (text.rfind("ImageJ=", 0) == 0)
      read_imagej(text, resolution);
    else if (text.rfind('{', 0) == 0)
      read_tifffile(text, n_values, n_samples);
    else if (text.find("OME") != std::string::npos)
      read_ome(text, n_samples);
  }

  std::uint64_t
  TiffDescription::n_pictures() const
  {
    double n = 1.;
    for (const Axis &axis : axes)
      n = std::min(0x1p32, n * static_cast<double>(axis.length));
    return static_cast<std::uint64_t>(n);
  }

  void
  TiffDescription::add_axis(const char letter, const std::uint64_t length)
  {
    if (length > 1)
      axes.push_back({letter, length});
  }

  void
  TiffDescription::read_imagej(const std::string           &text,
                               const std::array<double, 2> &resolution)
  {
    const auto entry = [&](const std::string &key) {
      return text_after(text, "\n" + key + "=", "\r\n");
    };
    add_axis('C', length_or_one(entry("channels")));
    add_axis('Z', length_or_one(entry("slices")));
    add_axis('T', length_or_one(entry("frames")));
    if (axes.empty())
      add_axis('Z', length_or_one(entry("images")));
    may_lack_pages = true;
    is_composite   = entry("mode") == "composite";

    // Inches alone are a printer's resolution, which a picture has brought
    // along.
    const std::string unit = entry("unit").value_or("");
    if (!entry("spacing") &&
        (unit.empty() || unit == "inch" || unit.rfind("pixel", 0) == 0))
      return;
    units = {
      {unit, entry("yunit").value_or(unit), entry("zunit").value_or(unit)}};

    // The resolution is a rounded fraction.
    Coordinates &edges = voxel_size.emplace();
    edges[2]           = std::abs(real_number_or(entry("spacing"), 0.));
    for (unsigned int d = 0; d < 2; ++d)
      {
        edges[d] = resolution[d] > 0. ?
                     real_number_or(concatenate(std::setprecision(6),
                                                1. / resolution[d]),
                                    1.) :
                     1.;
        if (std::abs(edges[d] - edges[2]) < 1e-4 * edges[d])
          edges[d] = edges[2];
      }
  }

  void
  TiffDescription::read_ome(const std::string &text,
                            const unsigned int n_samples)
  {
    std::string pixels =
      text_after(text, "<Pixels", ">")
        .value_or(text_after(text, ":Pixels", ">").value_or(""));
    std::replace(pixels.begin(), pixels.end(), '\'', '"');
    std::replace_if(
      pixels.begin(),
      pixels.end(),
      [](const char c) { return c == '\n' || c == '\t'; },
      ' ');
    const auto attribute = [&](const std::string &name) {
      return text_after(pixels, " " + name + "=\"", "\"");
    };

    for (const char letter :
         attribute("DimensionOrder").value_or("").substr(0, 5))
      if (letter != 'X' && letter != 'Y')
        add_axis(letter,
                 length_or_one(attribute(concatenate("Size", letter))) /
                   (letter == 'C' ? n_samples : 1));

    Coordinates edges;
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::string name = concatenate("PhysicalSize", "XYZ"[d]);
        edges[d]               = real_number_or(attribute(name), 0.);
        units[d]               = attribute(name + "Unit").value_or("um");
      }
    if (edges[0] != 0. && edges[1] != 0.)
      voxel_size = edges;
  }

  void
  TiffDescription::read_tifffile(const std::string  &text,
                                 const std::uint64_t n_values,
                                 const unsigned int  n_samples)
  {
    const std::vector<std::uint64_t> shape =
      whole_numbers_in(text_after(text, "\"shape\":", "]").value_or(""));
    const std::string letters =
      text_after(text, "\"axes\": \"", "\"").value_or("");
    may_lack_pages      = text.find("\"truncated\": true") != std::string::npos;
    starts_with_colours = n_samples > 2 && letters.empty() &&
                          shape.size() == 3 && shape[0] == n_samples &&
                          shape[2] != n_samples;

    // The last axes lie within a picture.
    double within = 1.;
    for (std::size_t i = shape.size(); i-- > 0;)
      if (within < static_cast<double>(n_values))
        within *= static_cast<double>(shape[i]);
      else
        add_axis(i < letters.size() ? letters[i] : '?', shape[i]);
  }
} // namespace cutwind::formats
