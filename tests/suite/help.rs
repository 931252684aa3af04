//! What a newcomer asks the program first.

use crate::program::Folder;

#[test]
fn every_command_has_an_example_and_a_completion() {
    let folder = Folder::new();
    let (help, script) = (folder.run("--help").0, folder.run("completions bash").0);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
        .collect();
    assert!(commands.len() > 9, "{help}");
    for command in commands {
        let help = folder.run(&format!("{command} --help")).0;
        assert!(
            help.split_once("Example").unwrap().1.contains(&format!("chest {command}")),
            "{help}"
        );
        assert!(script.contains(command));
    }
}

#[test]
fn the_list_of_cores_is_the_catalogue() {
    let listed = Folder::new().json("cores");
    let names: Vec<_> = listed["cores"]
        .as_array()
        .unwrap()
        .iter()
        .map(|core| core["name"].as_str().unwrap())
        .collect();
    assert_eq!(names, chest::cores::catalogue().iter().map(|entry| entry.name).collect::<Vec<_>>());
}

#[test]
fn a_trace_has_the_cores_signals_and_needs_the_rtl_engine() {
    let folder = Folder::new();
    let grid = ndarray::Array3::from_elem((1, 14, 72), num_complex::Complex32::ONE);
    ndarray_npy::write_npy(folder.path("grid.npy"), &grid).unwrap();
    let line =
        "estimate grid.npy --cell-id 1 --ports 1 --estimator ls --force -o h.npy --vcd trace.vcd";
    folder.fails(line, 2, "add --engine rtl");
    folder.run(&format!("{line} --engine rtl"));
    let trace = std::fs::read_to_string(folder.path("trace.vcd")).unwrap();
    assert!(
        trace.contains("descrambler")
            && trace.lines().filter(|line| line.starts_with('#')).count() > 2 * 1008
    );
}

#[test]
fn a_reader_that_has_gone_away_is_no_error() {
    for line in ["cores", "cores --json", "completions bash"] {
        let (folder, (_, closed)) = (Folder::new(), std::io::pipe().unwrap());
        let output = folder.command(line).stdout(closed).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
    }
}
