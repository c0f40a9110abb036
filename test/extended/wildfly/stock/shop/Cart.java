package shop;

import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.*;
import java.io.IOException;

/** Counts the requests of a session. */
@WebServlet("/add")
public class Cart extends HttpServlet {
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        var session = request.getSession();
        var before = (Integer) session.getAttribute("items");
        int items = before == null ? 1 : before + 1;
        session.setAttribute("items", items);
        response.getWriter().print(items);
    }
}
