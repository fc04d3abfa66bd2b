use dpg_core::{Settings, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = dpg_models::trend_filter(&[0.0, 1.0, 6.0, 5.0], 1.0, 1)?;
    let mut solver = Solver::new(&problem, &Settings::default())?;
    let status = solver.solve()?.name();
    let x = solver.solution()?.x();
    println!("{status}: {:.3} {:.3} {:.3} {:.3}", x[0], x[1], x[2], x[3]);
    Ok(())
}
