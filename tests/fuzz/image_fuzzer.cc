// Gives the bytes to the reader of images that their start calls for, and as
// raw voxels. See ./run.

#include <cutwind/base/exceptions.h>

#include <cutwind/formats/file_bytes.h>
#include <cutwind/formats/segmentation.h>

#include <algorithm>

#include "../unit/formats/scratch_folder.h"

namespace
{
  using namespace cutwind;

  std::vector<std::string>
  names_for(const std::string &bytes)
  {
    const auto starts_with = [&](const char *start) {
      return bytes.rfind(start, 0) == 0;
    };
    if (starts_with("BM") || starts_with("II") || starts_with("MM") ||
        starts_with("\x89P"))
      return {"a.tif"};
    if (starts_with("\x93N"))
      return {"a.npy"};
    if (starts_with("\x1f"))
      return {"a.npy.gz", "a.raw.gz"};
    return {"a.mha", "a.nrrd", "a.raw"};
  }

  void
  read(const std::string &path)
  {
    const auto size  = formats::file_kind(path) == ".raw" ?
                         std::optional(Image::Size{{4, 3, 2}}) :
                         std::nullopt;
    const auto image = Image::open(path, size);
    if (std::uint64_t{image->size[0]} * image->size[1] * image->size[2] >
        100000)
      return;
    for (const unsigned int z : {image->size[2] - 1, 0U})
      image->read(z, image->whole());

    const ImageSurvey  survey({path, size, std::nullopt});
    const Segmentation phases(survey, ValueRanges(1, {{0., 100.}}), {});
    survey.values_text();
    phases.cut_through_peak();
    if (formats::is_packed(path))
      formats::read_file(path, 1000);
  }
} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  static const input_tests::ScratchFolder folder;

  for (const std::string &name : names_for(std::string(data, data + size)))
    try
      {
        // No header may name a file outside the folder.
        std::string bytes(data, data + size);
        if (name == "a.mha" || name == "a.nrrd")
          std::replace(bytes.begin(), bytes.end(), '/', '_');
        read(folder.write(name, bytes));
      }
    catch (const InputError &)
      {
        continue;
      }
  return 0;
}
