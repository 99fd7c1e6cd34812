fn main() -> std::process::ExitCode {
    seamline::run_command_line()
}
