#include <cutwind/base/spelling.h>
#include <cutwind/base/text.h>

#include <cutwind/formats/image_readers.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

namespace cutwind::formats
{
  namespace
  {
    /// A file's name without its extension, split into its numbers and the
    /// rest.
    struct SliceName
    {
      explicit SliceName(const std::filesystem::path &path)
        : name(path.filename())
      {
        for (const char c : path.stem().string())
          if (!is_digit(c))
            form += c;
          else
            {
              if (form.empty() || form.back() != '0')
                {
                  form += '0';
                  numbers.push_back(0);
                }
              numbers.back() =
                (10 * numbers.back() + c - '0') % 100'000'000'000'000'000;
            }
      }

      std::string name;

      /// With 0 for each number.
      std::string               form;
      std::vector<std::int64_t> numbers;
    };

    template <typename Key>
    std::pair<Key, std::size_t>
    most_frequent(const std::map<Key, std::size_t> &counts)
    {
      return *std::max_element(counts.begin(),
                               counts.end(),
                               [](const auto &a, const auto &b) {
                                 return a.second < b.second;
                               });
    }

    class Slices : public Image
    {
    public:
      explicit Slices(const std::string &pattern)
        : Image(pattern)
        , files(matching_files(pattern))
      {
        const std::vector<SliceName> names(files.begin(), files.end());
        check_series(names);

        const auto first = open_picture(files[0]);
        set_size(first->size[0], first->size[1], files.size());
        bits          = first->bits;
        number        = first->number;
        voxel_size    = first->voxel_size;
        unit          = first->unit;
        lacks_spacing = first->lacks_spacing;
        for (const std::string &warning : first->warnings)
          warnings.push_back(quote(names.front().name) + ": " + warning);
        for (unsigned int z = 0; z < size[2]; ++z)
          open_slice(z);
        notes.push_back("The slices run from " + quote(names.front().name) +
                        " to " + quote(names.back().name) + ".");
      }

    private:
      /// If most names differ only in their numbers, they are a series, which
      /// must be whole and alone.
      void
      check_series(const std::vector<SliceName> &names)
      {
        std::map<std::string, std::size_t> forms;
        for (const SliceName &slice : names)
          ++forms[slice.form];
        const auto [form, n] = most_frequent(forms);
        if (2 * n <= names.size())
          return;

        for (const SliceName &slice : names)
          if (slice.form != form)
            refuse(concatenate(quote(slice.name),
                               " is not named as the ",
                               n,
                               " numbered slices are. Move it away, or narrow "
                               "the pattern, as in name[0-9]*.png."));
        check_other_extensions(form);
        check_numbers(names);
      }

      void
      check_other_extensions(const std::string &form) const
      {
        std::filesystem::path wider = path;
        if (!names_picture(path))
          return;
        std::set<std::vector<std::int64_t>> taken;
        for (const std::string &file : files)
          taken.insert(SliceName(file).numbers);
        for (const std::string &file :
             matching_files(wider.replace_extension(".*")))
          if (const SliceName other(file); names_picture(file) &&
                                           other.form == form &&
                                           taken.count(other.numbers) == 0)
            refuse(quote(other.name) +
                   " belongs to the slices, but the pattern misses it. Give "
                   "all of them the same extension.");
      }

      /// Where just one number changes, it should do so in equal steps.
      void
      check_numbers(const std::vector<SliceName> &names)
      {
        std::set<std::size_t> changing;
        for (const SliceName &slice : names)
          for (std::size_t i = 0; i < slice.numbers.size(); ++i)
            if (slice.numbers[i] != names[0].numbers[i])
              changing.insert(i);
        if (changing.size() != 1)
          return;

        const auto step = [&, i = *changing.begin()](const std::size_t z) {
          return names[z].numbers[i] - names[z - 1].numbers[i];
        };
        std::map<std::int64_t, std::size_t> steps;
        for (std::size_t z = 1; z < names.size(); ++z)
          ++steps[step(z)];
        const std::int64_t usual = most_frequent(steps).first;
        for (std::size_t z = 1; z < names.size(); ++z)
          if (step(z) != usual || usual == 0)
            {
              const std::string pair =
                quote(names[z - 1].name) + " and " + quote(names[z].name);
              if (step(z) == 0)
                refuse(pair + " have the same number. Keep one of them.");
              if (usual == 1)
                refuse(concatenate("there is a gap in the slices, with ",
                                   step(z) - 1,
                                   " missing between ",
                                   pair,
                                   ". Add them, or number the files anew."));
              warnings.push_back(
                concatenate("the slices' numbers mostly rise by ",
                            usual,
                            ", but by ",
                            step(z),
                            " between ",
                            pair,
                            ". Some may be missing."));
              return;
            }
      }

      std::unique_ptr<Image>
      open_slice(const unsigned int z) const
      {
        auto picture = open_picture(files[z]);
        if (picture->size[2] > 1)
          refuse_file(files[z],
                      "a slice must be one picture, but this file is a stack.");
        if (picture->size != Size{{size[0], size[1], 1}} ||
            picture->bits != bits)
          refuse_file(files[z],
                      concatenate("the slices are unequal. This one has ",
                                  size_text(picture->size),
                                  " pixels of ",
                                  picture->bits,
                                  " bits, and ",
                                  SliceName(files[0]).name,
                                  " has ",
                                  size[0],
                                  " x ",
                                  size[1],
                                  " of ",
                                  bits,
                                  "."));
        return picture;
      }

      void
      decode(const unsigned int z, Slice &slice) override
      {
        const auto picture = open_slice(z);
        slice              = picture->read(0, picture->whole());
      }

      const std::vector<std::string> files;
    };
  } // namespace

  std::unique_ptr<Image>
  open_slices(const std::string &pattern)
  {
    return std::make_unique<Slices>(pattern);
  }
} // namespace cutwind::formats
