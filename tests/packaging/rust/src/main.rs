use libdpg::{Problem, Settings, Solver, functions, operators, sets};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let f = functions::squared_distance(&[1.0, 3.0, 2.0, 4.0, 0.0], 1.0)?;
    let problem = Problem::new(f, sets::nonnegative_orthant(4)?, operators::differences(5, 1)?)?;
    let mut solver = Solver::new(&problem, &Settings::default())?;
    let status = solver.solve()?.name();
    let x: Vec<_> = solver.solution()?.x().iter().map(|x| format!("{x:.3}")).collect();
    println!("{status}: {}", x.join(" "));
    Ok(())
}
