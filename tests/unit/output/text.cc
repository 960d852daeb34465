// Users' text stays text, and numbers keep their bits.
#include <cutwind/output/summary.h>
#include <cutwind/output/tables.h>

// Boost's JSON parser would set off a deprecation notice of Boost's own.
#define BOOST_BIND_GLOBAL_PLACEHOLDERS
#include <boost/property_tree/json_parser.hpp>

#include "../support.h"

namespace cutwind::testing
{
  namespace
  {
    TEST(OutputSummary, IsValidJsonForAnyText)
    {
      const std::string awkward = "a \"b\" \\ \t\n\x01 \xC3\xA9";
      Summary           summary;
      summary.add_text("text", awkward + "\xFF");
      summary.add("group.third", 1. / 3.);
      summary.add("group.infinite", HUGE_VAL);
      summary.add_count("other.count", 18446744073709551615U);
      summary.add_list("list", {"\"", ""});

      std::istringstream          json(summary.json());
      boost::property_tree::ptree tree;
      boost::property_tree::read_json(json, tree);
      EXPECT_EQ(tree.get<std::string>("text"), awkward);
      EXPECT_EQ(tree.get<double>("group.third"), 1. / 3.);
      EXPECT_EQ(tree.get<std::string>("group.infinite"), "null");
      EXPECT_EQ(tree.get<std::string>("other.count"), "18446744073709551615");
      EXPECT_EQ(tree.get_child("list").size(), 2U);
    }

    TEST(OutputTables, QuoteWhereTheyMust)
    {
      EXPECT_EQ(csv_line({"a", "", "b,c", "d\"e", "f\ng"}),
                "a,,\"b,c\",\"d\"\"e\",\"f\ng\"\n");
    }

    TEST(OutputFiles, NumbersReadBackToTheLastBit)
    {
      Random random(16);
      for (unsigned int trial = 0; trial < 1000; ++trial)
        {
          const double value = random(-1., 1.) * random.scale(1e-300, 1e300);
          EXPECT_EQ(std::strtod(exact_text(value).c_str(), nullptr), value);
        }
    }
  } // namespace
} // namespace cutwind::testing
