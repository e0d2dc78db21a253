import java.io.File;
import java.util.Arrays;

/**
 * Runs the main class that its first argument names, and exits in order once a file called "stop" appears in
 * the working folder. Windows has no signal that does this. Stoppable.class is built by:
 *
 *     javac --release 17 -g:none Stoppable.java
 */
public final class Stoppable extends Thread {
    public static void main(String[] arguments) throws ReflectiveOperationException {
        Thread watcher = new Stoppable();
        watcher.setDaemon(true);
        watcher.start();
        Object others = Arrays.copyOfRange(arguments, 1, arguments.length);
        Class.forName(arguments[0]).getMethod("main", String[].class).invoke(null, others);
    }

    @Override
    public void run() {
        try {
            while (!new File("stop").exists()) {
                sleep(100);
            }
        } catch (InterruptedException ending) {
            return;
        }
        System.exit(0);
    }
}
